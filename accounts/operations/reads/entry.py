"""Taking in meter reads, one or thousands at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db import transaction

from accounts.metering import Reading
from accounts.models import Installation, Read
from accounts.operations.reads.checks import (
    UnableToRecordRead,
    check_closing_read,
    check_fits,
    check_reads,
    mark_rejected,
    trusted_reads,
)
from accounts.operations.reads.set_aside import set_aside_reads
from accounts.queries import lock_account_ids
from accounts.whereabouts import real_installations
from tariffs.models import Utility
from utilitybo.batches import Outcome, grouped
from utilitybo.errors import Refusal
from utilitybo.models import User

REPLACED = "Replaced by a new read for the same day."


@dataclass(frozen=True)
class NewRead:
    meter: str
    date: date
    reading: int
    type: str = Read.Type.ACTUAL


@transaction.atomic
def record_read(*, utility: Utility, new: NewRead, today: date, by: User | None = None) -> Read:
    """Store and check one read, as `record_reads` does. The same read again returns the stored one."""
    [read_id] = record_reads(utility=utility, reads=[new], today=today, by=by)
    return Read.objects.get(pk=read_id)


@transaction.atomic
def record_reads(*, utility: Utility, reads: Sequence[NewRead], today: date, by: User | None = None) -> list[int]:
    """Store all of the reads or none, accept or hold each, and return their ids.

    The refusal has a line for each read that is dated after `today`, or that `store_reads` would not store.
    """
    outcomes = store_reads(utility=utility, reads=reads, by=by)
    problems = []
    for number, (new, outcome) in enumerate(zip(reads, outcomes, strict=True), start=1):
        if new.date > today:
            problem = f"A read cannot be dated in the future ({new.date})."
        elif outcome.record is None:
            problem = outcome.problem or outcome.warning
        else:
            continue
        if len(reads) > 1:
            problem = f"Read {number}: {problem}"
        problems.append(problem)
    if problems:
        raise UnableToRecordRead("\n".join(problems))
    check_reads(utility=utility)
    return [outcome.record.pk for outcome in outcomes if outcome.record]


def store_reads(*, utility: Utility, reads: Sequence[NewRead], by: User | None = None) -> list[Outcome[Read]]:
    """Store reads unchecked, as a file may give them in any order. Call `check_reads` in the same transaction.

    A meter has one read a day. A new one replaces a held read, and a real one replaces an estimate; any other clash is
    that read's problem, as is a meter that was on no account that day, or a reading too long for its dials.
    """
    batch = _ReadBatch(utility, reads, by)
    outcomes: list[Outcome[Read]] = []
    for new in reads:
        try:
            outcomes.append(batch.add(new))
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
    batch.store()
    return outcomes


class _ReadBatch:
    """Checks new reads against the stored ones and each other, then stores them together."""

    def __init__(self, utility: Utility, reads: Sequence[NewRead], by: User | None) -> None:
        self.by = by
        numbers = {read.meter for read in reads}
        installations = real_installations().filter(meter__utility=utility, meter__number__in=numbers)
        lock_account_ids(installations.values_list("account_id", flat=True))
        oldest_first = installations.select_related("meter", "account").order_by("starts")
        self.installations_by_meter = grouped(oldest_first, lambda installation: installation.meter.number)

        same_days = Read.objects.filter(installation__in=installations, date__in={read.date for read in reads})
        live_reads = same_days.exclude(status=Read.Status.REJECTED)
        self.reads_by_day = {(read.installation_id, read.date): read for read in live_reads}
        self.new_reads: list[Read] = []
        self.replaced_ids: list[int] = []

    def add(self, new: NewRead) -> Outcome[Read]:
        installation = _installation_for(new, self.installations_by_meter[new.meter])
        if installation is None:
            return Outcome(warning="Reads from before an account's start date were billed elsewhere.")
        check_fits(new.reading, installation.dials, new.meter)

        old = self.reads_by_day.get((installation.pk, new.date))
        if old:
            if old.reading == new.reading and not _replaces_estimate(new, old):
                return Outcome(old)
            _check_replaceable(new, old)
            self.replaced_ids.append(old.pk)

        read = Read(installation=installation, date=new.date, reading=new.reading, type=new.type, entered_by=self.by)
        self.reads_by_day[installation.pk, new.date] = read
        self.new_reads.append(read)
        return Outcome(read, stored=True)

    def store(self) -> None:
        mark_rejected(self.replaced_ids, self.by, REPLACED)
        Read.objects.bulk_create(self.new_reads)


def _replaces_estimate(new: NewRead, old: Read) -> bool:
    return old.type == Read.Type.ESTIMATED and new.type != Read.Type.ESTIMATED


def _check_replaceable(new: NewRead, old: Read) -> None:
    if old.type == Read.Type.OPENING:
        raise UnableToRecordRead(
            f"Meter {new.meter} opened at {old.reading} on {new.date}. If that is wrong, correct the meter."
        )
    is_in_this_batch = old.pk is None
    gives_way = old.status == Read.Status.HELD or _replaces_estimate(new, old)
    if is_in_this_batch or not gives_way:
        raise UnableToRecordRead(
            f"Meter {new.meter} already has the reading {old.reading} on {new.date}. "
            "If that one is wrong, correct it or reject it first."
        )


def _installation_for(new: NewRead, installations: list[Installation]) -> Installation | None:
    """Where the meter was on the read's date, or None if an earlier system billed that date."""
    if not installations:
        raise UnableToRecordRead(f"There is no meter {new.meter}.")
    # On the day that a meter changes hands, the read is the newcomer's.
    for installation in reversed(installations):
        if installation.starts <= new.date <= (installation.ends or date.max):
            return installation

    first = installations[0]
    came_with_the_account = first.starts == first.account.starts
    if came_with_the_account and first.account.service_since <= new.date < first.starts:
        return None
    spans = "; ".join(_span_of(installation) for installation in installations[-3:])
    raise UnableToRecordRead(f"Meter {new.meter} was not on an account on {new.date}. It is on file {spans}.")


def _span_of(installation: Installation) -> str:
    if installation.ends:
        return f"from {installation.starts} to {installation.ends}"
    return f"from {installation.starts}"


def record_closing_read(installation: Installation, day: date, reading: int, by: User | None) -> None:
    """Store the reading that a meter came out with, and set aside any read on or after that day.

    Someone saw it, so high use is no objection. It is refused if it is too low to be a rollover, or if a trusted read
    of the same day contradicts it.
    """
    check_closing_read(installation, Reading(day, reading))
    clash = trusted_reads(installation).filter(date=day).exclude(reading=reading).first()
    if clash:
        raise UnableToRecordRead(
            f"{installation} has the accepted read {clash}, which a final {reading} on {day} contradicts. "
            "If that one is wrong, correct or reject it first."
        )
    set_aside_reads(installation, since=day)
    installation.reads.create(
        date=day, reading=reading, type=Read.Type.CLOSING, status=Read.Status.ACCEPTED, entered_by=by
    )
