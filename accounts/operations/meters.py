"""Adding, exchanging and removing an account's meters. None of these posts anything.

Each accepts a day that is already billed. It is then a correction, and the account is out of date from that day.
"""

from datetime import date

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from accounts.metering import Register
from accounts.models import Account, Installation, Read
from accounts.operations.corrections import record_correction
from accounts.operations.installations import (
    DIALS,
    Fitting,
    NewMeter,
    UnableToSetMeter,
    _opening_read,
    cancel_installation,
    check_free,
    meters_in_use,
    put_back,
    put_in,
    replace_meter,
    store_fittings,
    take_out,
    undo_exchange,
)
from accounts.operations.reads import ENTERED_TYPES, check_fits, check_reads
from accounts.queries import agreement_on, lock_account
from accounts.whereabouts import installations_between, is_billed
from tariffs.events import billing_inputs_changed
from utilitybo.models import User

__all__ = [
    "DIALS",
    "Fitting",
    "NewMeter",
    "UnableToSetMeter",
    "add_meter",
    "cancel_installation",
    "check_free",
    "correct_meter",
    "exchange_meter",
    "meters_in_use",
    "put_back",
    "remove_meter",
    "store_fittings",
    "take_out",
    "undo_exchange",
]


@transaction.atomic
def add_meter(
    *, account: Account, meter: NewMeter, day: date, reason: str = "", by: User | None = None
) -> Installation:
    """Give an account another point of delivery, to be billed with its others.

    Sets off AFTER_BILLING_INPUTS_CHANGE. Refuses a schedule that does not combine meters, a closed account, and a meter
    that is in use.
    """
    account = lock_account(account)
    if account.ends:
        raise UnableToSetMeter(f"Service ended on {account.ends}. To add a meter before that, first undo the move-out.")
    schedule = agreement_on(account, day).schedule
    if not schedule.metered:
        raise UnableToSetMeter(f"{schedule.code} is unmetered.")
    if installations_between(day, None).filter(account=account).exists() and not schedule.combine_meters:
        raise UnableToSetMeter(f"{schedule.code} does not combine meters on one bill. Open another account.")
    last_point = account.installations.aggregate(last=Max("point"))["last"] or 0
    installation = put_in(Fitting(account=account, meter=meter, starts=day, point=last_point + 1), by)
    _record_if_billed(account, f"{installation} was added on {day}", reason, day, by)
    return installation


@transaction.atomic
def exchange_meter(
    *,
    installation: Installation,
    final_reading: int,
    meter: NewMeter,
    day: date,
    reason: str = "",
    by: User | None = None,
) -> Installation:
    """Put a meter in another's place, even on a closed account. To change only the pressure factor, give the same
    meter and reading.

    Later reads that were keyed under the old number are checked as the new meter's. Sets off
    AFTER_BILLING_INPUTS_CHANGE. Refuses what `take_out` does, and a new meter that is in use.
    """
    account = lock_account(installation.account)
    new = replace_meter(account, installation, final_reading, meter, day, by)
    _record_if_billed(account, f"{installation} was exchanged for {meter.number} on {day}", reason, day, by)
    return new


@transaction.atomic
def remove_meter(
    *, installation: Installation, final_reading: int, day: date, reason: str = "", by: User | None = None
) -> None:
    """Take out one of an account's meters for good. Its later reads are set aside.

    Sets off AFTER_BILLING_INPUTS_CHANGE. Refuses the account's only meter, and what `take_out` does.
    """
    account = lock_account(installation.account)
    others = installations_between(day, None).filter(account=account).exclude(point=installation.point)
    if not others.filter(ends=account.ends).exists():
        raise UnableToSetMeter("This is the account's only meter. Exchange it, or end the service.")
    take_out(account, installation, final_reading, day, by)
    billing_inputs_changed(utility_id=account.utility_id)
    _record_if_billed(account, f"{installation} was removed on {day}", reason, day, by)


def _record_if_billed(account: Account, what: str, reason: str, day: date, by: User | None) -> None:
    if is_billed(account, day):
        record_correction(account=account, what=what, reason=reason.strip() or what, since=day, by=by)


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
