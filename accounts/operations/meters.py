"""Putting meters in and taking them out. None of these posts anything."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.db import transaction
from django.db.models import Max
from django.utils import timezone
from simple_history.utils import bulk_create_with_history

from accounts.metering import Register
from accounts.models import Account, Installation, Meter, Read
from accounts.operations.reads import ENTERED_TYPES, check_fits, check_reads, record_closing_read
from accounts.queries import agreement_on, lock_account
from tariffs.events import billing_inputs_changed
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import decimals, plain

DIALS = range(3, 13)
# Wide enough for gas at pipeline pressure, and narrow enough to catch 1,267 typed for 1.267.
LEAST_PRESSURE_FACTOR = 0.5
MOST_PRESSURE_FACTOR = 100


class UnableToSetMeter(Refusal):
    pass


@dataclass(frozen=True)
class NewMeter:
    number: str
    reading: int
    register: Register = field(default_factory=Register)

    def check(self) -> None:
        if self.register.dials not in DIALS:
            raise UnableToSetMeter(f"A meter has {DIALS[0]} to {DIALS[-1]} dials, not {self.register.dials}.")
        factor = self.register.pressure_factor
        if not LEAST_PRESSURE_FACTOR <= factor <= MOST_PRESSURE_FACTOR or decimals(factor) > 6:
            raise UnableToSetMeter(
                f"A pressure factor is from {LEAST_PRESSURE_FACTOR} to {MOST_PRESSURE_FACTOR}, to six decimals; "
                f"not {plain(factor)}."
            )
        check_fits(self.reading, self.register.dials, self.number)


@dataclass(frozen=True)
class Fitting:
    """A meter that is to go in at one of an account's points of delivery. It is stored as an `Installation`."""

    account: Account
    meter: NewMeter
    starts: date
    point: int = 1


def meters_in_use(utility_id: int, numbers: Sequence[str]) -> dict[str, Installation]:
    """Each meter's latest installation, by the meter's number."""
    installations = Installation.objects.filter(meter__utility_id=utility_id, meter__number__in=numbers)
    oldest_first = installations.select_related("meter", "account").order_by("starts")
    return {installation.meter.number: installation for installation in oldest_first}


def check_free(latest: Installation | None, day: date) -> None:
    """Refuse a meter whose latest installation has not ended by `day`."""
    if latest is None:
        return
    whereabouts = f"Meter {latest.meter.number} is on account {latest.account.number}"
    if latest.ends is None:
        raise UnableToSetMeter(f"{whereabouts}.")
    if latest.ends > day:
        raise UnableToSetMeter(f"{whereabouts} until {latest.ends}.")


def store_fittings(utility_id: int, fittings: Sequence[Fitting], by: User | None = None) -> list[Installation]:
    """Store checked meters, each with its opening read, in a fixed number of queries."""
    meters = _get_or_create_meters(utility_id, {fitting.meter.number for fitting in fittings})
    unsaved = [
        Installation(
            account=fitting.account,
            meter=meters[fitting.meter.number],
            point=fitting.point,
            dials=fitting.meter.register.dials,
            unit=fitting.meter.register.unit,
            pressure_factor=fitting.meter.register.pressure_factor,
            starts=fitting.starts,
        )
        for fitting in fittings
    ]
    installations: list[Installation] = bulk_create_with_history(unsaved, Installation, default_user=by)
    Read.objects.bulk_create(
        _opening_read(installation, fitting.meter.reading, by)
        for fitting, installation in zip(fittings, installations, strict=True)
    )
    return installations


def _get_or_create_meters(utility_id: int, numbers: set[str]) -> dict[str, Meter]:
    unsaved = [Meter(utility_id=utility_id, number=number) for number in sorted(numbers)]
    Meter.objects.bulk_create(unsaved, ignore_conflicts=True)
    return {meter.number: meter for meter in Meter.objects.filter(utility_id=utility_id, number__in=numbers)}


def _opening_read(installation: Installation, reading: int, by: User | None) -> Read:
    return Read(
        installation=installation,
        date=installation.starts,
        reading=reading,
        type=Read.Type.OPENING,
        status=Read.Status.ACCEPTED,
        entered_by=by,
    )


@transaction.atomic
def add_meter(*, account: Account, meter: NewMeter, day: date, by: User | None = None) -> Installation:
    """Give an account another point of delivery, to be billed with its others.

    Sets off AFTER_BILLING_INPUTS_CHANGE. Refuses a schedule that does not combine meters, a closed account, a meter
    that is in use, and a day that is already billed.
    """
    account = lock_account(account)
    schedule = agreement_on(account, day).schedule
    if not schedule.metered:
        raise UnableToSetMeter(f"{schedule.code} is unmetered.")
    if account.installations.exclude(ends__lte=day).exists() and not schedule.combine_meters:
        raise UnableToSetMeter(f"{schedule.code} does not combine meters on one bill. Open another account.")
    last_point = account.installations.aggregate(last=Max("point"))["last"] or 0
    return _put_in(Fitting(account=account, meter=meter, starts=day, point=last_point + 1), by)


@transaction.atomic
def exchange_meter(
    *, installation: Installation, final_reading: int, meter: NewMeter, day: date, by: User | None = None
) -> Installation:
    """Swap a meter. To change only the pressure factor, give the same meter and reading.

    Sets off AFTER_BILLING_INPUTS_CHANGE. Refuses what `take_out` does, and a new meter that is in use.
    """
    account = lock_account(installation.account)
    take_out(account, installation, final_reading, day, by)
    return _put_in(Fitting(account=account, meter=meter, starts=day, point=installation.point), by)


@transaction.atomic
def remove_meter(*, installation: Installation, final_reading: int, day: date, by: User | None = None) -> None:
    """Take out one of an account's meters for good. Refuses its only meter, and what `take_out` does."""
    account = lock_account(installation.account)
    if not account.installations.filter(ends=None).exclude(pk=installation.pk).exists():
        raise UnableToSetMeter("This is the account's only meter. Exchange it, or end the service.")
    take_out(account, installation, final_reading, day, by)


@transaction.atomic
def correct_meter(
    *, installation: Installation, reading: int, register: Register, billed: bool = False, by: User | None = None
) -> None:
    """Put right a meter's opening read, dials, unit or pressure factor, and judge its unbilled reads afresh.

    Sets off AFTER_BILLING_INPUTS_CHANGE. A meter that has been billed on is refused unless `billed` acknowledges it;
    its bills stand until they are rebilled.
    """
    account = lock_account(installation.account)
    installation.refresh_from_db()
    if account.billed_through and account.billed_through > installation.starts and not billed:
        raise UnableToSetMeter(f"{installation} has been billed on. Say that you will rebill, and then do.")
    NewMeter(installation.meter.number, reading, register).check()
    live_reads = installation.reads.exclude(status=Read.Status.REJECTED)
    for later_read in live_reads.exclude(type=Read.Type.OPENING):
        check_fits(later_read.reading, register.dials, installation.meter.number)

    installation.dials = register.dials
    installation.unit = register.unit
    installation.pressure_factor = register.pressure_factor
    installation.save()

    wrong_opening = live_reads.filter(type=Read.Type.OPENING).exclude(reading=reading)
    rejected = wrong_opening.update(
        status=Read.Status.REJECTED, reviewed_by=by, reviewed_at=timezone.now(), review_note="Corrected."
    )
    if rejected:
        _opening_read(installation, reading, by).save()

    unbilled = live_reads.filter(type__in=ENTERED_TYPES, date__gt=account.billed_through or date.min)
    unbilled.update(status=Read.Status.UNCHECKED, doubt="")
    check_reads(utility=account.utility)


def take_out(account: Account, installation: Installation, reading: int, day: date, by: User | None) -> None:
    """End an installation with its closing read. The account must be locked.

    Refuses a meter that is already out, a day that is already billed, and a reading that cannot be right.
    """
    installation.refresh_from_db()
    if installation.ends:
        raise UnableToSetMeter(f"{installation} came out on {installation.ends}.")
    if day <= installation.starts:
        raise UnableToSetMeter(f"{installation} went in on {installation.starts}, so it must come out after that.")
    _check_unbilled(account, day)
    record_closing_read(installation, day, reading, by)
    installation.ends = day
    installation.save()


def _check_unbilled(account: Account, day: date) -> None:
    billed_through = account.billed_through or account.starts
    if day < billed_through:
        raise UnableToSetMeter(f"The account is billed through {billed_through}; the date cannot be before that.")


def _put_in(fitting: Fitting, by: User | None) -> Installation:
    account = fitting.account
    if account.ends:
        raise UnableToSetMeter(f"Service ended on {account.ends}.")
    _check_unbilled(account, fitting.starts)
    fitting.meter.check()
    number = fitting.meter.number
    latest = meters_in_use(account.utility_id, [number]).get(number)
    check_free(latest, fitting.starts)
    [installation] = store_fittings(account.utility_id, [fitting], by)
    billing_inputs_changed(utility_id=account.utility_id)
    return installation
