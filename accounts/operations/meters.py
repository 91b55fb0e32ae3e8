"""Putting meters in and taking them out."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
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
PRESSURE_FACTORS = (0.5, 100)


class UnableToSetMeter(Refusal):
    pass


@dataclass(frozen=True)
class NewMeter:
    number: str
    reading: int
    register: Register = field(default_factory=Register)

    def check(self) -> None:
        factor, (least, most) = self.register.pressure_factor, PRESSURE_FACTORS
        if self.register.dials not in DIALS:
            raise UnableToSetMeter(f"A meter has {DIALS[0]} to {DIALS[-1]} dials, not {self.register.dials}.")
        if not least <= factor <= most or decimals(factor) > 6:
            raise UnableToSetMeter(
                f"A pressure factor is from {least} to {most}, to six decimals; not {plain(factor)}."
            )
        check_fits(self.reading, self.register.dials, self.number)


@dataclass(frozen=True)
class Fitting:
    account: Account
    meter: NewMeter
    starts: date
    point: int = 1


def meters_in_use(utility_id: int, numbers: Sequence[str]) -> dict[str, Installation]:
    """Each meter's latest installation."""
    found = Installation.objects.filter(meter__utility_id=utility_id, meter__number__in=numbers)
    return {each.meter.number: each for each in found.select_related("meter", "account").order_by("starts")}


def check_free(latest: Installation | None, day: date) -> None:
    if latest and (latest.ends is None or latest.ends > day):
        until = f" until {latest.ends}" if latest.ends else ""
        raise UnableToSetMeter(f"Meter {latest.meter.number} is on account {latest.account.number}{until}.")


def store_fittings(utility_id: int, fittings: Sequence[Fitting], by: User | None = None) -> list[Installation]:
    """Store checked meters, each with its opening read, in a fixed number of queries."""
    numbers = {fitting.meter.number for fitting in fittings}
    Meter.objects.bulk_create([Meter(utility_id=utility_id, number=n) for n in sorted(numbers)], ignore_conflicts=True)
    meters = {meter.number: meter for meter in Meter.objects.filter(utility_id=utility_id, number__in=numbers)}
    installations: list[Installation] = bulk_create_with_history(
        [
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
        ],
        Installation,
        default_user=by,
    )
    Read.objects.bulk_create(
        Read(
            installation=installation,
            date=fitting.starts,
            reading=fitting.meter.reading,
            type=Read.Type.OPENING,
            status=Read.Status.ACCEPTED,
            entered_by=by,
        )
        for fitting, installation in zip(fittings, installations, strict=True)
    )
    return installations


@transaction.atomic
def add_meter(*, account: Account, meter: NewMeter, day: date, by: User | None = None) -> Installation:
    """Give an account another point of delivery, to be billed with its others."""
    account = lock_account(account)
    schedule = agreement_on(account, day).schedule
    if not schedule.metered:
        raise UnableToSetMeter(f"{schedule.code} is unmetered.")
    if account.installations.exclude(ends__lte=day).exists() and not schedule.combine_meters:
        raise UnableToSetMeter(f"{schedule.code} does not combine meters on one bill. Open another account.")
    point = (account.installations.aggregate(last=Max("point"))["last"] or 0) + 1
    return _fit(Fitting(account, meter, day, point), by)


@transaction.atomic
def exchange_meter(
    *, installation: Installation, final_reading: int, meter: NewMeter, day: date, by: User | None = None
) -> Installation:
    """Swap a meter. To change only the pressure factor, give the same meter and reading."""
    account = lock_account(installation.account)
    take_out(account, installation, final_reading, day, by)
    return _fit(Fitting(account, meter, day, installation.point), by)


@transaction.atomic
def remove_meter(*, installation: Installation, final_reading: int, day: date, by: User | None = None) -> None:
    account = lock_account(installation.account)
    if not account.installations.filter(ends=None).exclude(pk=installation.pk).exists():
        raise UnableToSetMeter("This is the account's only meter. Exchange it, or end the service.")
    take_out(account, installation, final_reading, day, by)


@transaction.atomic
def correct_meter(
    *, installation: Installation, reading: int, register: Register, billed: bool = False, by: User | None = None
) -> None:
    """Put right a meter's opening read, dials, unit or pressure factor, and judge its later reads afresh."""
    account = lock_account(installation.account)
    installation.refresh_from_db()
    if account.billed_through and account.billed_through > installation.starts and not billed:
        raise UnableToSetMeter(f"{installation} has been billed on. Say that you will rebill, and then do.")
    reads = installation.reads.exclude(status=Read.Status.REJECTED)
    NewMeter(installation.meter.number, reading, register).check()
    for later in reads.exclude(type=Read.Type.OPENING):
        check_fits(later.reading, register.dials, installation.meter.number)
    installation.dials, installation.unit, installation.pressure_factor = astuple(register)
    installation.save()
    review = {"reviewed_by": by, "reviewed_at": timezone.now(), "review_note": "Corrected."}
    if reads.filter(type=Read.Type.OPENING).exclude(reading=reading).update(status=Read.Status.REJECTED, **review):
        installation.reads.create(
            date=installation.starts,
            reading=reading,
            type=Read.Type.OPENING,
            status=Read.Status.ACCEPTED,
            entered_by=by,
        )
    unbilled = reads.filter(type__in=ENTERED_TYPES, date__gt=account.billed_through or date.min)
    unbilled.update(status=Read.Status.UNCHECKED, doubt="")
    check_reads(utility=account.utility)


def take_out(account: Account, installation: Installation, reading: int, day: date, by: User | None) -> None:
    """Close an installation of a locked account."""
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
    if day < (account.billed_through or account.starts):
        raise UnableToSetMeter(
            f"The account is billed through {account.billed_through or account.starts}; the date cannot be before that."
        )


def _fit(fitting: Fitting, by: User | None) -> Installation:
    account, number = fitting.account, fitting.meter.number
    if account.ends:
        raise UnableToSetMeter(f"Service ended on {account.ends}.")
    _check_unbilled(account, fitting.starts)
    fitting.meter.check()
    check_free(meters_in_use(account.utility_id, [number]).get(number), fitting.starts)
    [installation] = store_fittings(account.utility_id, [fitting], by)
    billing_inputs_changed(utility_id=account.utility_id)
    return installation
