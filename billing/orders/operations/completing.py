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
from billing.orders.models import Applicant, Order
from billing.orders.operations.scheduling import (
    DEPARTURES,
    SHUT_OFFS,
    UnableToOrder,
    check_applicant,
    check_visit,
    lock_order,
)
from billing.orders.queries import agreement_of, meters_for
from tariffs import rating
from tariffs.queries import load_book, lock_tariff
from tariffs.vocabulary import Blemish, SecurityKind, Visit
from utilitybo.errors import listed
from utilitybo.models import User
from utilitybo.money import check_amount

OffFor = Account.OffFor
# Visits that need not reach the meter.
UNREAD = (Visit.FAILED_TRIP, Visit.COLLECTION, Visit.WORK_AT_COST, Visit.CUT_AT_MAIN)
# What a shut-off adds to the customer's credit history, by its cause. A hazard adds nothing.
_INCIDENTS: dict[str, Blemish] = {
    OffFor.NON_PAYMENT: Blemish.DISCONNECTED,
    OffFor.TAMPERING: Blemish.TAMPERING,
    OffFor.FRAUD: Blemish.FRAUD,
}


@dataclass(frozen=True)
class Outcome:
    """What was found and done on the visit."""

    at: datetime
    # By meter number.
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
    """Record a visit, and do what it was for.

    Someone who leaves has their service ended and their final bill issued, dated `today`. Someone who moves in gets
    an account, and its deposit. Any other visit enters its reads, and exchanges the meter or turns the gas off or on.

    The tariff's fee and any work at cost wait for the account's next bill. If its final bill is already out, they are
    posted at once: debit the customer's receivable, credit miscellaneous service revenues (488).

    AFTER_ORDER_IS_COMPLETED follows. Refuses an order that is no longer scheduled, a missing reading, and whatever
    would have stopped it being scheduled now, such as a shut-off whose debt has since been paid.
    """
    order = lock_order(order)
    if order.opens_account:
        lock_tariff(order.utility)  # Before any account, as opening one does; it guards the next number.
    if order.account:
        order.account = lock_account(order.account)
        check_visit(order.account, order.kind, order.cause, outcome.at)
    installations = meters_for(order)
    _check_outcome(order, outcome, installations, today)
    if outcome.after_hours is not None:
        order.after_hours = outcome.after_hours

    leaving = order.account if order.kind in DEPARTURES else None
    if leaving:
        end_service(account=leaving, day=outcome.day, readings=outcome.readings, by=by)
    if order.opens_account:
        payer = _move_in(order, outcome, installations, by)
    else:
        assert order.account, "Only a move-in has no account."
        payer = order.account
        _record_meter_work(order, outcome, installations, today, by)
        _turn_gas_off_or_on(order, payer, outcome.day, by)
    _charge(order, payer, _lines_for(order, payer, outcome), outcome.day, by)
    if leaving:
        bill_accounts(utility=order.utility, account_ids=[leaving.pk], day=today, by=by)

    order.status = Order.Status.COMPLETED
    order.completed_at = outcome.at
    order.closed_by = by
    order.readings = dict(outcome.readings)
    order.waiver_reason = outcome.waiver_reason
    order.save()
    order_completed(order=order, account=payer, by=by)
    return order


def _check_outcome(order: Order, outcome: Outcome, installations: list[Installation], today: date) -> None:
    if outcome.day > today:
        raise UnableToOrder("An order cannot be completed in the future.")
    _check_meters(order, outcome, {installation.meter.number for installation in installations})
    if not 0 < outcome.hours <= 24:
        raise UnableToOrder("The hours must be more than none, and at most 24.")
    if outcome.cost is not None:
        check_amount(outcome.cost)
    elif order.kind == Visit.WORK_AT_COST and not outcome.waiver_reason:
        raise UnableToOrder("Give the cost of the work.")


def _check_meters(order: Order, outcome: Outcome, numbers: set[str]) -> None:
    unknown = outcome.readings.keys() - numbers
    if unknown:
        raise UnableToOrder(f"The order has no meter {listed(sorted(unknown))}. It has {listed(sorted(numbers))}.")
    if order.kind == Visit.MOVE_IN:
        return  # It may take over meters that were left, set new ones, or both.
    if order.kind == Visit.METER_EXCHANGE:
        if len(outcome.readings) != 1 or len(outcome.new_meters) != 1:
            raise UnableToOrder("Give the final reading of the one meter that came out, and the one that went in.")
        return
    if outcome.new_meters:
        raise UnableToOrder("Only a move-in or a meter exchange sets a meter.")
    unread = numbers - outcome.readings.keys()
    if unread and order.kind not in UNREAD:
        raise UnableToOrder(f"Give the reading of meter {listed(sorted(unread))}.")


def _move_in(order: Order, outcome: Outcome, left_behind: list[Installation], by: User | None) -> Account:
    applicant = order.applicant
    check_applicant(order.utility, applicant.customer, applicant.customer_class, outcome.day)
    meters = [*_meters_taken_over(left_behind, outcome.readings), *outcome.new_meters]
    new = NewAccount(
        number=next_account_number(order.utility),
        customer=applicant.customer,
        premise=order.premise,
        customer_class=applicant.customer_class,
        government=applicant.government,
        cycle=applicant.cycle,
        agreement=agreement_of(applicant),
        starts=outcome.day,
        meter=meters[0] if meters else None,
    )
    # Whoever scheduled it was checked for the right to set its terms, so whoever completes it need not have that.
    opened_by = None if applicant.terms else by
    account = open_account(utility=order.utility, new=new, by=opened_by)
    applicant.opened = account
    applicant.save()
    for meter in meters[1:]:
        add_meter(account=account, meter=meter, day=outcome.day, by=by)
    _secure(account, applicant, outcome, by)
    return account


def _meters_taken_over(left_behind: list[Installation], readings: Mapping[str, int]) -> list[NewMeter]:
    """The last occupant's meters that were read on the visit."""
    meters = []
    for installation in left_behind:
        number = installation.meter.number
        if number in readings:
            meters.append(NewMeter(number, readings[number], installation.register))
    return meters


def _secure(account: Account, applicant: Applicant, outcome: Outcome, by: User | None) -> None:
    """Take the deposit, unless a returning household's good record stands in for it."""
    former = None
    if account.is_residential:
        former = good_former_account(applicant.customer, applicant.schedule, outcome.day)
    if former:
        if outcome.deposit == "paid":
            raise UnableToOrder(f"No deposit is due: the customer had a good record on account {former.number}.")
        account.securities.create(
            kind=SecurityKind.RETURNING_CUSTOMER,
            given_by=f"A good record on account {former.number}",
            starts=outcome.day,
        )
    elif outcome.deposit != "none":
        take_deposit(
            account=account,
            day=outcome.day,
            billed=outcome.deposit == "billed",
            monthly_therms=applicant.monthly_therms,
            by=by,
        )


def _record_meter_work(
    order: Order, outcome: Outcome, installations: list[Installation], today: date, by: User | None
) -> None:
    if order.kind == Visit.MOVE_OUT:
        return  # Ending the service stored its readings.
    if order.kind == Visit.METER_EXCHANGE:
        [(number, reading)] = outcome.readings.items()
        [new_meter] = outcome.new_meters
        old = next(installation for installation in installations if installation.meter.number == number)
        exchange_meter(installation=old, final_reading=reading, meter=new_meter, day=outcome.day, by=by)
        return
    for number, reading in outcome.readings.items():
        record_read(utility=order.utility, new=NewRead(number, outcome.day, reading), today=today, by=by)


def _turn_gas_off_or_on(order: Order, account: Account, day: date, by: User | None) -> None:
    if order.kind in (*SHUT_OFFS, Visit.TURN_OFF):
        _turn_off(order, account, day)
    elif order.kind in (Visit.TURN_ON, Visit.RECONNECT):
        _turn_on(order, account, day, by)


def _turn_off(order: Order, account: Account, day: date) -> None:
    # A cut-off at the main that follows a shut-off for the same cause is not a second incident.
    if order.kind in SHUT_OFFS and order.cause in _INCIDENTS and account.turned_off_for != order.cause:
        record_incident(account=account, kind=_INCIDENTS[order.cause], day=day, note=str(order))
    if account.turned_off_on is None:
        account.turned_off_on = day
    account.turned_off_for = order.cause or OffFor.REQUEST
    account.save(update_fields=["turned_off_on", "turned_off_for"])


def _turn_on(order: Order, account: Account, day: date, by: User | None) -> None:
    if order.kind == Visit.RECONNECT and account.turned_off_for == OffFor.NON_PAYMENT:
        bill_reconnect_deposit(account, day, by)
    if account.turned_off_on and day < account.turned_off_on:
        raise UnableToOrder(f"The gas was turned off on {account.turned_off_on}, which is after {day}.")
    account.turned_off_on = None
    account.turned_off_for = ""
    account.save(update_fields=["turned_off_on", "turned_off_for"])


def _lines_for(order: Order, payer: Account, outcome: Outcome) -> list[rating.Line]:
    """The tariff's fee, unless it is waived, and any work at cost."""
    lines = []
    if not outcome.waiver_reason:
        meters = len(outcome.readings)
        if order.opens_account:
            meters += len(outcome.new_meters)
        lines += fee_lines(
            load_book(order.utility),
            _charged_as(order),
            payer.customer_class,
            outcome.day,
            meters=meters,
            after_hours=order.after_hours,
            hours=outcome.hours,
        )
    if outcome.cost:
        work = order.note or order.get_kind_display()
        lines.append(flat_line("at_cost", f"{work}, at cost"[:250], outcome.cost))
    return lines


def _charged_as(order: Order) -> Visit:
    """Gas that was off has to be turned on, so that change of occupant costs what a move-in does."""
    if order.kind == Visit.CHANGE_OF_OCCUPANT and order.account and order.account.turned_off_on:
        return Visit.MOVE_IN
    return Visit(order.kind)


def _charge(order: Order, account: Account, lines: list[rating.Line], day: date, by: User | None) -> None:
    if not has_final_bill(account):
        order.charges.set([add_charge(account=account, line=line, day=day, by=by) for line in lines])
        return
    # No bill is coming that could carry them.
    due_on = account.due_date(day)
    entries = [
        charge(
            account_id=account.pk,
            day=day,
            kind=Entry.Kind.SERVICE_CHARGE,
            description=line.description,
            credit=GL.SERVICE_REVENUE,
            amount=line.amount,
            due_on=due_on,
        )
        for line in lines
    ]
    post(order.utility, entries, by=by)
