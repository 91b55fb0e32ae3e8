"""Putting right the day on which service started or ended, and the final readings.

Where one occupant left on the day that the next came, that is one day and one reading, and both accounts follow.
"""

from collections.abc import Mapping
from datetime import date, datetime

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from accounts.models import Account
from accounts.operations.corrections import check_reason, record_correction
from accounts.operations.service_dates import final_readings, move_changeover, next_occupant, previous_occupant
from accounts.queries import lock_account_ids
from billing.orders.models import IS_COMPLETED, Order
from billing.orders.operations.charging import post_waiting_charges, unpost_charges
from billing.orders.operations.ending import check_was_really_opened
from billing.orders.operations.scheduling import UnableToOrder
from billing.orders.queries import departure_of, move_in_of
from utilitybo.errors import listed
from utilitybo.models import User


@transaction.atomic
def correct_start(
    *,
    account: Account,
    day: date,
    reason: str,
    today: date,
    readings: Mapping[str, int] | None = None,
    service_since: date | None = None,
    by: User | None = None,
) -> Account:
    """Move an account's start, with its first agreement, its meters, their opening reads and its move-in order.

    A meter keeps its opening reading unless `readings` has another. `service_since` moves too, unless it was earlier
    or is given. Each account is marked as out of date. Refuses a day that is not before the account's end, or that
    passes over one of its orders, and a meter that was elsewhere then.
    """
    check_reason(reason)
    arriving, leaving = _lock_with(account, previous_occupant(account))
    check_was_really_opened(arriving)
    if arriving.was_never_served:
        raise UnableToOrder("This account was never served. Correct its end first.")
    if day == arriving.starts and service_since in (None, arriving.service_since):
        raise UnableToOrder(f"The account already starts on {day}. For a wrong opening reading, correct the meter.")
    was_served_since = arriving.service_since
    if day != arriving.starts:
        _move(leaving, arriving, day, readings or {}, reason, today, by)
    if service_since not in (None, was_served_since):
        assert service_since
        _correct_service_since(arriving, service_since, reason, by)
    return arriving


def _correct_service_since(account: Account, day: date, reason: str, by: User | None) -> None:
    if day > account.starts:
        raise UnableToOrder(f"Service since {day} cannot be after the start, {account.starts}.")
    what = f"The first day of service was corrected from {account.service_since} to {day}"
    account.service_since = day
    account.save(update_fields=["service_since"])
    record_correction(account=account, what=what, reason=reason, since=account.starts, by=by)


@transaction.atomic
def correct_end(
    *,
    account: Account,
    day: date,
    reason: str,
    today: date,
    readings: Mapping[str, int] | None = None,
    by: User | None = None,
) -> Account:
    """Put right the day on which service ended, its final readings, or both; and the order that ended it.

    A meter keeps its final reading unless `readings` has another. AFTER_SERVICE_ENDS follows again, and each account
    is marked as out of date. Refuses an open account, and what ending it on that day would have refused.
    """
    check_reason(reason)
    leaving, arriving = _lock_with(account, next_occupant(account))
    if leaving.ends is None:
        raise UnableToOrder("This account is open, so it has no end to correct.")
    check_was_really_opened(leaving)
    readings = readings or {}
    if day == leaving.ends and readings.items() <= final_readings(leaving).items():
        raise UnableToOrder("That is the day and the reading on file.")
    _move(leaving, arriving, day, readings, reason, today, by)
    return leaving


def _lock_with(account: Account, neighbor: Account | None) -> tuple[Account, Account | None]:
    if neighbor is None:
        return lock_account_ids([account.pk])[account.pk], None
    locked = lock_account_ids([account.pk, neighbor.pk])
    return locked[account.pk], locked[neighbor.pk]


def _move(
    leaving: Account | None,
    arriving: Account | None,
    day: date,
    readings: Mapping[str, int],
    reason: str,
    today: date,
    by: User | None,
) -> None:
    if day > today:
        raise UnableToOrder("The day cannot be in the future.")
    was = _day_on_file(leaving, arriving)
    if arriving:
        _check_no_order_before(arriving, day)
    if leaving:
        unpost_charges(leaving.one_off_charges.all(), today, by)

    move_changeover(leaving=leaving, arriving=arriving, day=day, readings=readings, by=by)

    since = min(was, day)
    if leaving and leaving.ends:
        post_waiting_charges(leaving, by)
        _redate(departure_of(leaving), day, readings)
        what = _describe("end of service", was, leaving.ends, readings)
        record_correction(account=leaving, what=what, reason=reason, since=since, by=by)
    if arriving:
        _redate(move_in_of(arriving), day, readings)
        what = _describe("start of service", was, arriving.starts, readings)
        record_correction(account=arriving, what=what, reason=reason, since=since, by=by)


def _day_on_file(leaving: Account | None, arriving: Account | None) -> date:
    if arriving:
        return arriving.starts
    assert leaving
    assert leaving.ends
    return leaving.ends


def _check_no_order_before(account: Account, day: date) -> None:
    """An order that read its meter would be left outside its service."""
    earlier = account.orders.filter(IS_COMPLETED, ~Q(readings={}), completed_at__date__lt=day).order_by("id").last()
    if earlier:
        raise UnableToOrder(f"{earlier}, was done on {earlier.completed_on}, before that day. Undo it first.")


def _redate(order: Order | None, day: date, readings: Mapping[str, int]) -> None:
    if order is None:
        return
    order.completed_at = timezone.make_aware(datetime.combine(day, timezone.localtime(order.completed_at).time()))
    order.readings = {number: readings.get(number, reading) for number, reading in order.readings.items()}
    order.save()
    order.charges.update(date=day)


def _describe(fact: str, was: date, day: date, readings: Mapping[str, int]) -> str:
    what = f"The {fact} on {day} was corrected" if day == was else f"The {fact} was corrected from {was} to {day}"
    if readings:
        what += ", with " + listed(f"meter {number} at {reading}" for number, reading in readings.items())
    return what
