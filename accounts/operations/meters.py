"""Adding, exchanging and removing an account's meters. None of these posts anything.

Each accepts a day that is already billed. It is then a correction, and the account is out of date from that day.
"""

from datetime import date

from django.db import transaction
from django.db.models import Max

from accounts.models import Account, Installation
from accounts.operations.corrections import record_correction
from accounts.operations.installations import (
    DIALS,
    LEAST_PRESSURE_FACTOR,
    MOST_PRESSURE_FACTOR,
    Fitting,
    NewMeter,
    UnableToSetMeter,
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
from accounts.operations.meter_details import correct_meter
from accounts.queries import agreement_on, lock_account
from accounts.whereabouts import installations_between, is_billed
from tariffs.events import billing_inputs_changed
from utilitybo.models import User

__all__ = [
    "DIALS",
    "PRESSURE_FACTORS",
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

PRESSURE_FACTORS = (LEAST_PRESSURE_FACTOR, MOST_PRESSURE_FACTOR)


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
    """Put a meter in another's place. To change only the pressure factor, give the same meter and reading.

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
