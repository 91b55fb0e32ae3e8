"""Scheduling a visit, or calling it off. None of this posts anything.

What is checked here is checked again when the order is completed.
"""

from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from accounts.models import Account, Customer, Premise
from accounts.operations.classifying import check_may_open
from accounts.operations.opening import NewAccount, check_fields
from accounts.queries import lock_account
from billing.arrears.queries import may_shut_off
from billing.orders.models import OPENINGS, Applicant, Order
from billing.orders.queries import arrears, own_arrears
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.vocabulary import Visit
from utilitybo.errors import Refusal, listed
from utilitybo.models import User
from utilitybo.money import dollars, plain

OffFor = Account.OffFor
SHUT_OFFS = (Visit.SHUT_OFF, Visit.CUT_AT_MAIN)
# Visits that end an account's service.
DEPARTURES = (Visit.MOVE_OUT, Visit.CHANGE_OF_OCCUPANT)
# Visits that still make sense once service has ended, and that can be scheduled more than once.
_ANY_TIME = (Visit.FAILED_TRIP, Visit.WORK_AT_COST)


class UnableToOrder(Refusal):
    pass


def check_applicant(utility: Utility, customer: Customer, customer_class: str, day: date) -> None:
    """Refuse an applicant who is in arrears on accounts of their own."""
    owing = own_arrears(utility, customer, customer_class, day)
    if owing:
        debts = listed(f"{dollars(amount)} on account {account.number}" for account, amount in owing.items())
        raise UnableToOrder(f"{customer} is in arrears, and must first pay {debts}.")


def check_visit(account: Account, kind: str, cause: str, at: datetime) -> None:
    """Refuse a visit that does not suit the account's service, its gas being on or off, or what it owes."""
    if account.ends and kind not in _ANY_TIME:
        raise UnableToOrder(f"Service ended on {account.ends}.")
    if kind == Visit.TURN_OFF and account.turned_off_for:
        raise UnableToOrder(f"The gas has been off since {account.turned_off_on}.")
    if kind == Visit.TURN_ON:
        _check_turn_on(account)
    if kind == Visit.RECONNECT:
        _check_reconnect(account, timezone.localdate(at))
    if kind in SHUT_OFFS:
        _check_shut_off(account, kind, cause, at)


def _is_off_for_cause(account: Account) -> bool:
    return account.turned_off_for not in ("", OffFor.REQUEST)


def _check_turn_on(account: Account) -> None:
    if not account.turned_off_for:
        raise UnableToOrder("The gas is on.")
    if _is_off_for_cause(account):
        raise UnableToOrder("The gas was shut off for cause, so it takes a reconnect.")


def _check_reconnect(account: Account, day: date) -> None:
    if not account.turned_off_for:
        raise UnableToOrder("The gas is on.")
    if not _is_off_for_cause(account):
        raise UnableToOrder("The gas was turned off by request, so turn it back on.")
    owing = arrears([account], day)
    if owing:
        raise UnableToOrder(f"The past-due {dollars(owing[account])} must be paid, or arranged, first.")


def _check_shut_off(account: Account, kind: str, cause: str, at: datetime) -> None:
    # Gas that is already shut off can still be cut at the main.
    if kind == Visit.SHUT_OFF and _is_off_for_cause(account):
        raise UnableToOrder(f"The gas has been off since {account.turned_off_on}.")
    if cause == OffFor.NON_PAYMENT and account.turned_off_for != OffFor.NON_PAYMENT:
        why_not = may_shut_off(account, at).why_not
        if why_not:
            raise UnableToOrder(f"Account {account.number} may not be shut off. {' '.join(why_not)}")


@transaction.atomic
def schedule_order(
    *,
    account: Account,
    kind: str,
    day: date,
    cause: str = "",
    after_hours: bool = False,
    note: str = "",
    by: User | None = None,
) -> Order:
    """Schedule any visit but a move-in.

    Refuses a second visit of one kind, and whatever `check_visit` does: above all, a shut-off for non-payment that
    `billing.arrears.queries.may_shut_off` does not allow on that day.
    """
    account = lock_account(account)
    if kind in OPENINGS:
        raise UnableToOrder("A move-in needs its applicant.")
    needs_cause = kind in SHUT_OFFS
    if needs_cause != bool(cause) or cause == OffFor.REQUEST:
        raise UnableToOrder("A shut-off or a cut-off needs its cause, and no other order has one.")
    if kind == Visit.WORK_AT_COST and not note:
        raise UnableToOrder("Say what the work is, as it will be printed on the bill.")
    _check_not_scheduled(account, kind)
    check_visit(account, kind, cause, _morning_of(day, account.utility))
    return account.orders.create(
        utility=account.utility,
        premise=account.premise,
        kind=kind,
        cause=cause,
        scheduled_on=day,
        after_hours=after_hours,
        note=note,
        created_by=by,
    )


def _morning_of(day: date, utility: Utility) -> datetime:
    """An order is scheduled for a day, not an hour, so it is judged at the first hour that allows a shut-off."""
    rules = utility.rules.shut_off
    hour = max(rules.quiet_until, rules.opens)
    return timezone.make_aware(datetime.combine(day, time(hour)))


def _check_not_scheduled(account: Account, kind: str) -> None:
    alike = DEPARTURES if kind in DEPARTURES else (kind,)
    scheduled = account.orders.filter(status=Order.Status.SCHEDULED, kind__in=alike)
    earlier_order = scheduled.exclude(kind__in=_ANY_TIME).first()
    if earlier_order:
        raise UnableToOrder(f"{earlier_order} is already scheduled, for {earlier_order.scheduled_on}.")


@transaction.atomic
def schedule_move_in(
    *,
    utility: Utility,
    new: NewAccount,
    leaving: Account | None = None,
    monthly_therms: Decimal | None = None,
    after_hours: bool = False,
    note: str = "",
    by: User | None = None,
) -> Order:
    """Schedule a move-in or, with the account that is `leaving`, a change of occupant.

    A new customer or premise is saved now. The account, with its number and meter, comes when the order is completed.
    Refuses an agreement that the tariff does not offer, an applicant in arrears, and an address where someone else's
    account is open with no move-out scheduled.
    """
    if leaving:
        new = replace(new, premise=leaving.premise)
    _check_agreement(utility, new, by)
    if leaving:
        leaving = lock_account(leaving)
        check_visit(leaving, Visit.CHANGE_OF_OCCUPANT, cause="", at=timezone.now())
        _check_not_scheduled(leaving, Visit.CHANGE_OF_OCCUPANT)
    premise = _premise_on_file(utility, new.premise) or new.premise
    for record in (new.customer, premise):
        check_fields(record)
        if record.pk is None:
            record.save()
    check_applicant(utility, new.customer, new.customer_class, new.starts)
    if not leaving:
        _check_vacant(utility, premise, new.customer)

    order = utility.orders.create(
        kind=Visit.CHANGE_OF_OCCUPANT if leaving else Visit.MOVE_IN,
        premise=premise,
        account=leaving,
        scheduled_on=new.starts,
        after_hours=after_hours,
        note=note,
        created_by=by,
    )
    Applicant.objects.create(
        order=order,
        customer=new.customer,
        customer_class=new.customer_class,
        government=new.government,
        cycle=new.cycle,
        schedule=new.agreement.schedule,
        companion=new.agreement.companion,
        supply=new.agreement.supply,
        terms={name: plain(value) for name, value in new.agreement.terms.items()},
        monthly_therms=monthly_therms,
    )
    return order


def _check_agreement(utility: Utility, new: NewAccount, by: User | None) -> None:
    if not new.belongs_to(utility):
        raise UnableToOrder(f"The schedule, cycle, premise and jurisdiction must all be {utility}'s.")
    new.agreement.check_author(utility, by)
    check_may_open(customer=new.customer, premise=new.premise, government=new.government, by=by)
    new.agreement.check(load_book(utility), new.starts, is_new=True)
    misfit = new.agreement.misfit(new.customer_class)
    if misfit:
        raise UnableToOrder(misfit)


def _premise_on_file(utility: Utility, premise: Premise) -> Premise | None:
    if premise.pk:
        return premise
    return utility.premises.filter(address__iexact=premise.address, city__iexact=premise.city, zip=premise.zip).first()


def _check_vacant(utility: Utility, premise: Premise, newcomer: Customer) -> None:
    move_outs = utility.orders.filter(premise=premise, kind=Visit.MOVE_OUT, status=Order.Status.SCHEDULED)
    others = premise.accounts.filter(ends=None).exclude(customer=newcomer)
    occupant = others.exclude(pk__in=move_outs.values("account")).first()
    if occupant:
        raise UnableToOrder(
            f"Account {occupant.number} is open at that address. Order a change of occupant on it or, for another "
            "dwelling, add its unit to the address."
        )


def lock_order(order: Order) -> Order:
    """Lock an order and return it as it is now, or refuse one that is no longer scheduled."""
    order = Order.objects.select_for_update().get(pk=order.pk)
    if not order.is_scheduled:
        raise UnableToOrder(f"This order is already {order.get_status_display().lower()}.")
    return order


@transaction.atomic
def cancel_order(*, order: Order, reason: str, by: User | None = None) -> Order:
    """Call off a scheduled visit, at no charge. The reason is added to its note, and nothing else follows."""
    order = lock_order(order)
    order.status = Order.Status.CANCELLED
    order.closed_by = by
    order.note = f"{order.note} Canceled: {reason}".strip()[:300]
    order.save()
    return order
