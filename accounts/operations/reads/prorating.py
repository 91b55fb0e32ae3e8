"""Readings for days on which a meter was not read, worked out by days from the reads on either side."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.db.models import QuerySet

from accounts.metering import Reading
from accounts.models import Installation, Read
from accounts.operations.reads.checks import UnableToRecordRead, live_reads, mark_rejected, trusted_reads
from utilitybo.models import User
from utilitybo.periods import DAY

PRORATED = "Worked out by days from the meter's other reads."


def _trusted_readings(installation: Installation) -> list[Reading]:
    return [read.as_reading for read in trusted_reads(installation).order_by("date")]


def reading_on(installation: Installation, day: date) -> int:
    """What the dials showed on a day after the meter went in. Refuses if it has not been read since."""
    readings = _trusted_readings(installation)
    if readings[-1].date < day:
        raise UnableToRecordRead(f"{installation} has no accepted read on or after {day}. Enter one first.")
    return installation.register.reading_on(day, readings)


def estimate_on_read_dates(
    installations: Sequence[Installation], *, read_like: Sequence[Installation], by: User | None
) -> None:
    """Give meters an estimated read wherever others were read and they were not, for bills to close on."""
    their_reads = Read.objects.filter(installation__in=read_like, status=Read.Status.ACCEPTED)
    read_dates = their_reads.filter(type__in=(Read.Type.ACTUAL, Read.Type.CUSTOMER)).values_list("date", flat=True)
    estimates = []
    for installation in installations:
        readings = _trusted_readings(installation)
        if len(readings) < 2:
            continue
        for day in _days_unread(installation, sorted(read_dates)):
            estimates.append(
                Read(
                    installation=installation,
                    date=day,
                    reading=installation.register.reading_on(day, readings),
                    type=Read.Type.ESTIMATED,
                    status=Read.Status.ACCEPTED,
                    entered_by=by,
                    review_note=PRORATED,
                )
            )
    Read.objects.bulk_create(estimates)


def _days_unread(installation: Installation, days: Sequence[date]) -> list[date]:
    """Those of some days, in a meter's time and near its account's schedule, that none of its reads is near."""
    calendar = installation.account.cycle.calendar
    own_dates = list(live_reads(installation).exclude(review_note=PRORATED).values_list("date", flat=True))
    unread = []
    for day in days:
        window = timedelta(days=installation.account.utility.rules_on(day).reads.window_days)
        was_in = installation.starts < day < (installation.ends or date.max)
        is_scheduled = calendar.first_after(day - window - DAY) <= day + window
        if was_in and is_scheduled and all(abs(own_date - day) > window for own_date in own_dates):
            unread.append(day)
    return unread


def reject_prorated_estimates(
    installations: QuerySet[Installation], starts: date, ends: date | None, by: User | None
) -> None:
    """Reverse `estimate_on_read_dates` between two days."""
    estimates = Read.objects.filter(
        installation__in=installations,
        type=Read.Type.ESTIMATED,
        review_note=PRORATED,
        date__range=(starts, ends or date.max),
    )
    mark_rejected(list(estimates.values_list("pk", flat=True)), by, "No longer needed.")
