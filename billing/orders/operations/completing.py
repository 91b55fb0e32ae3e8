"""Completing an order: its reads, its effect on service, its fee, and any final bill."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from django.db import transaction
from django.utils import timezone

from accounts.models import Account, Installation
from accounts.operations.meters import NewMeter, add_meter, exchange_meter
from accounts.operations.opening import NewAccount, end_service, open_account
from accounts.operations.reads import NewRead, record_read
from accounts.queries import lock_account, next_account_number
from billing.arrears.operations.safeguards import record_incident
from billing.bills.operations.billing import bill_accounts
from billing.bills.operations.charges import add_charge, flat_line
from billing.bills.queries import has_final_bill
from billing.deposits.operations.taking import bill_reconnect_deposit, take_deposit
from billing.deposits.queries import good_former_account
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from billing.orders.events import order_completed
from billing.orders.fees import fee_lines
from billing.orders.models import Order
from billing.orders.operations.scheduling import SHUT_OFFS, UnableToOrder, check_applicant, check_visit, lock_order
from billing.orders.queries import agreement_of, meters_for
from tariffs.queries import load_book, lock_tariff
from tariffs.vocabulary import Blemish, SecurityKind, Visit
from utilitybo.errors import listed
from utilitybo.models import User
from utilitybo.money import check_amount

OffFor = Account.OffFor
# Visits that need not reach the meter.
UNREAD = (Visit.FAILED_TRIP, Visit.COLLECTION, Visit.WORK_AT_COST, Visit.CUT_AT_MAIN)
_BLEMISHES: dict[str, Blemish] = {
    OffFor.NON_PAYMENT: Blemish.DISCONNECTED,
    OffFor.TAMPERING: Blemish.TAMPERING,
    OffFor.FRAUD: Blemish.FRAUD,
}


@dataclass(frozen=True)
class Outcome:
    """What was found and done on the visit."""

    at: datetime
    readings: Mapping[str, int] = field(default_factory=dict)
    new_meters: Sequence[NewMeter] = ()
    # None: as it was scheduled.
    after_hours: bool | None = None
    hours: Decimal = Decimal(1)
    cost: Decimal | None = None
    waiver_reason: str = ""
    deposit: Literal["paid", "billed", "none"] = "none"

    @property
    def day(self) -> date:
        return timezone.localdate(self.at)


@transaction.atomic
def complete_order(*, order: Order, outcome: Outcome, today: date, by: User | None = None) -> Order:
    """A final bill is dated `today`."""
    order = lock_order(order)
    if order.opens_account:
        lock_tariff(order.utility)  # Before any account, as opening one does; it guards the next number.
    if order.account:
        order.account = lock_account(order.account)
        check_visit(order.account, order.kind, order.cause, outcome.at)
    meters = meters_for(order)
    _check_outcome(order, outcome, meters, today)

    leaving = order.account if order.kind in (Visit.MOVE_OUT, Visit.CHANGE_OF_OCCUPANT) else None
    was_off = bool(order.account and order.account.turned_off_on)
    if leaving:
        end_service(account=leaving, day=outcome.day, readings=outcome.readings, by=by)
    payer = _move_in(order, outcome, meters, by) if order.opens_account else _visit(order, outcome, meters, today, by)
    # Gas that was off has to be turned on, whoever had it before.
    visit = Visit.MOVE_IN if order.opens_account and was_off else Visit(order.kind)
    _charge(order, payer, visit, outcome, len(outcome.readings) + len(outcome.new_meters) * order.opens_account, by)
    if leaving:
        bill_accounts(utility=order.utility, account_ids=[leaving.pk], day=today, by=by)

    order.status, order.completed_at, order.closed_by = Order.Status.COMPLETED, outcome.at, by
    order.readings, order.waiver_reason = dict(outcome.readings), outcome.waiver_reason
    order.save()
    order_completed(order=order, account=payer, by=by)
    return order


def _check_outcome(order: Order, outcome: Outcome, meters: list[Installation], today: date) -> None:
    numbers = {each.meter.number for each in meters}
    if outcome.day > today:
        raise UnableToOrder("An order cannot be completed in the future.")
    if unknown := outcome.readings.keys() - numbers:
        raise UnableToOrder(f"The order has no meter {listed(sorted(unknown))}. It has {listed(sorted(numbers))}.")
    if order.kind == Visit.METER_EXCHANGE:
        if len(outcome.readings) != 1 or len(outcome.new_meters) != 1:
            raise UnableToOrder("Give the final reading of the one meter that came out, and the one that went in.")
    elif outcome.new_meters and order.kind != Visit.MOVE_IN:
        raise UnableToOrder("Only a move-in or a meter exchange sets a meter.")
    elif order.kind not in (*UNREAD, Visit.MOVE_IN) and (unread := numbers - outcome.readings.keys()):
        raise UnableToOrder(f"Give the reading of meter {listed(sorted(unread))}.")
    if not 0 < outcome.hours <= 24:
        raise UnableToOrder("The hours must be more than none, and at most 24.")
    if outcome.cost is not None:
        check_amount(outcome.cost)
    elif order.kind == Visit.WORK_AT_COST and not outcome.waiver_reason:
        raise UnableToOrder("Give the cost of the work.")


def _move_in(order: Order, outcome: Outcome, left: list[Installation], by: User | None) -> Account:
    applicant, day = order.applicant, outcome.day
    check_applicant(order.utility, applicant.customer, applicant.customer_class, day)
    kept = [
        NewMeter(m.meter.number, outcome.readings[m.meter.number], m.register)
        for m in left
        if m.meter.number in outcome.readings
    ]
    meters = [*kept, *outcome.new_meters]
    new = NewAccount(
        number=next_account_number(order.utility),
        premise=order.premise,
        agreement=agreement_of(applicant),
        starts=day,
        meter=meters[0] if meters else None,
        **{name: getattr(applicant, name) for name in ("customer", "customer_class", "government", "cycle")},
    )
    # Whoever scheduled it was checked for the right to set its terms.
    applicant.opened = account = open_account(utility=order.utility, new=new, by=by if not applicant.terms else None)
    applicant.save()
    for meter in meters[1:]:
        add_meter(account=account, meter=meter, day=day, by=by)
    if account.is_residential and (former := good_former_account(applicant.customer, applicant.schedule, day)):
        if outcome.deposit == "paid":
            raise UnableToOrder(f"No deposit is due: the customer had a good record on account {former.number}.")
        given_by = f"A good record on account {former.number}"
        account.securities.create(kind=SecurityKind.RETURNING_CUSTOMER, given_by=given_by, starts=day)
    elif outcome.deposit != "none":
        take_deposit(
            account=account, day=day, billed=outcome.deposit == "billed", monthly_therms=applicant.monthly_therms, by=by
        )
    return account


def _visit(order: Order, outcome: Outcome, meters: list[Installation], today: date, by: User | None) -> Account:
    account, day = order.account, outcome.day
    assert account
    if order.kind == Visit.METER_EXCHANGE:
        [(number, reading)] = outcome.readings.items()
        old = next(each for each in meters if each.meter.number == number)
        exchange_meter(installation=old, final_reading=reading, meter=outcome.new_meters[0], day=day, by=by)
    elif order.kind != Visit.MOVE_OUT:
        for number, reading in outcome.readings.items():
            record_read(utility=order.utility, new=NewRead(number, day, reading), today=today, by=by)
    if order.kind in SHUT_OFFS and order.cause in _BLEMISHES and account.turned_off_for != order.cause:
        record_incident(account=account, kind=_BLEMISHES[order.cause], day=day, note=str(order))
    if order.kind == Visit.RECONNECT and account.turned_off_for == OffFor.NON_PAYMENT:
        bill_reconnect_deposit(account, day, by)
    if order.kind in (*SHUT_OFFS, Visit.TURN_OFF):
        account.turned_off_on, account.turned_off_for = account.turned_off_on or day, order.cause or OffFor.REQUEST
    elif order.kind in (Visit.TURN_ON, Visit.RECONNECT):
        if day < (account.turned_off_on or day):
            raise UnableToOrder(f"The gas was turned off on {account.turned_off_on}, which is after {day}.")
        account.turned_off_on, account.turned_off_for = None, ""
    else:
        return account
    account.save(update_fields=["turned_off_on", "turned_off_for"])
    return account


def _charge(order: Order, account: Account, visit: Visit, outcome: Outcome, meters: int, by: User | None) -> None:
    if outcome.after_hours is not None:
        order.after_hours = outcome.after_hours
    lines = []
    if not outcome.waiver_reason:
        book, day = load_book(order.utility), outcome.day
        lines = fee_lines(
            book, visit, account.customer_class, day, meters=meters, after_hours=order.after_hours, hours=outcome.hours
        )
    if outcome.cost:
        lines.append(flat_line("at_cost", f"{order.note or order.get_kind_display()}, at cost"[:250], outcome.cost))
    if has_final_bill(account):
        due = account.due_date(outcome.day)
        kind = Entry.Kind.SERVICE_CHARGE
        post(
            order.utility,
            [
                charge(account.pk, outcome.day, kind, line.description, GL.SERVICE_REVENUE, line.amount, due_on=due)
                for line in lines
            ],
            by=by,
        )
    else:
        order.charges.set([add_charge(account=account, line=line, day=outcome.day, by=by) for line in lines])
