"""Undoing an exchange, addition or removal of a meter that was keyed without an order."""

from dataclasses import dataclass
from datetime import date

from django.db import transaction

from accounts.models import Account, Installation
from accounts.operations.corrections import check_reason, record_correction
from accounts.operations.meters import UnableToSetMeter, cancel_installation, put_back, undo_exchange
from accounts.queries import lock_account
from accounts.whereabouts import real_installations
from billing.orders.models import Order
from tariffs.vocabulary import Visit
from utilitybo.models import User


@dataclass(frozen=True)
class _Work:
    """What was done at one point of delivery on one day. An exchange has both meters."""

    day: date
    taken_out: Installation | None
    put_in: Installation | None


@transaction.atomic
def undo_meter_work(*, account: Account, day: date, reason: str, by: User | None = None) -> None:
    """Take back an account's latest meter work, which must be of `day`. The account is out of date from then.

    It posts nothing. Refuses another day, so that sending it twice does not undo earlier work too, and an exchange
    that has an order.
    """
    check_reason(reason)
    account = lock_account(account)
    work = _latest_work(account)
    if work.day != day:
        raise UnableToSetMeter(f"This account's last meter work was on {work.day}. Only the last can be undone.")
    exchanges = account.orders.filter(kind=Visit.METER_EXCHANGE, status=Order.Status.COMPLETED)
    order = exchanges.filter(completed_at__date=day).first()
    if order:
        raise UnableToSetMeter(f"That was done by an order. Undo the order instead: {order}.")

    if work.taken_out and work.put_in:
        undo_exchange(work.taken_out, work.put_in, by)
    elif work.taken_out:
        put_back(work.taken_out, by)
    elif work.put_in:
        cancel_installation(work.put_in, by)
    record_correction(account=account, what=f"The meter work of {day} was undone", reason=reason, since=day, by=by)


def _latest_work(account: Account) -> _Work:
    """Meters that came and went with the service itself are no meter work."""
    installations = list(real_installations().filter(account=account))
    put_in = {(meter.starts, meter.point): meter for meter in installations if meter.starts != account.starts}
    taken_out = {
        (meter.ends, meter.point): meter for meter in installations if meter.ends and meter.ends != account.ends
    }
    if not put_in and not taken_out:
        raise UnableToSetMeter("No meter has been exchanged, added or removed on this account.")
    day, point = max([*put_in, *taken_out])
    return _Work(day, taken_out.get((day, point)), put_in.get((day, point)))
