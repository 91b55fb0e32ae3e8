"""Scheduling a visit. What is checked here is checked again when it is completed."""

from datetime import date, datetime, time
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from accounts.models import Account, Customer
from accounts.operations.opening import NewAccount, check_fields
from accounts.queries import lock_account
from billing.arrears.queries import may_shut_off
from billing.orders.models import Applicant, Order
from billing.orders.queries import arrears, own_arrears
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.vocabulary import Visit
from utilitybo.errors import Refusal, listed
from utilitybo.models import User
from utilitybo.money import dollars, plain

OffFor = Account.OffFor
SHUT_OFFS = (Visit.SHUT_OFF, Visit.CUT_AT_MAIN)
# Visits that still make sense once service has ended.
_ANY_TIME = (Visit.FAILED_TRIP, Visit.WORK_AT_COST)


class UnableToOrder(Refusal):
    pass


def check_applicant(utility: Utility, customer: Customer, customer_class: str, day: date) -> None:
    if owing := own_arrears(utility, customer, customer_class, day):
        debts = listed(f"{dollars(amount)} on account {account.number}" for account, amount in owing.items())
        raise UnableToOrder(f"{customer} is in arrears, and must first pay {debts}.")


def check_visit(account: Account, kind: str, cause: str, at: datetime) -> None:
    day, off = timezone.localdate(at), account.turned_off_for
    if account.ends and kind not in _ANY_TIME:
        raise UnableToOrder(f"Service ended on {account.ends}.")
    if kind in (Visit.TURN_OFF, Visit.SHUT_OFF) and off and (kind == Visit.TURN_OFF or off != OffFor.REQUEST):
        raise UnableToOrder(f"The gas has been off since {account.turned_off_on}.")
    if kind == Visit.TURN_ON and off != OffFor.REQUEST:
        raise UnableToOrder("The gas was shut off for cause, so it takes a reconnect." if off else "The gas is on.")
    if kind == Visit.RECONNECT and off in ("", OffFor.REQUEST):
        raise UnableToOrder("The gas was turned off by request, so turn it back on." if off else "The gas is on.")
    if kind == Visit.RECONNECT and (owing := arrears([account], day)):
        raise UnableToOrder(f"The past-due {dollars(owing[account])} must be paid, or arranged, first.")
    if kind in SHUT_OFFS and cause == OffFor.NON_PAYMENT and off != OffFor.NON_PAYMENT:
        _obey(account, may_shut_off(account, at).why_not)


def _obey(account: Account, why_not: tuple[str, ...]) -> None:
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
    account = lock_account(account)
    if kind in (Visit.MOVE_IN, Visit.CHANGE_OF_OCCUPANT):
        raise UnableToOrder("A move-in needs its applicant.")
    if (kind in SHUT_OFFS) != bool(cause) or cause == OffFor.REQUEST:
        raise UnableToOrder("A shut-off or a cut-off needs its cause, and no other order has one.")
    if kind == Visit.WORK_AT_COST and not note:
        raise UnableToOrder("Say what the work is, as it will be printed on the bill.")
    _check_once(account, [kind, Visit.CHANGE_OF_OCCUPANT] if kind == Visit.MOVE_OUT else [kind])
    # Only a day is scheduled, so the morning stands for it.
    morning = timezone.make_aware(datetime.combine(day, time(account.utility.rules.shut_off.quiet_until)))
    check_visit(account, kind, cause, morning.replace(hour=max(morning.hour, account.utility.rules.shut_off.opens)))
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


def _check_once(account: Account, kinds: list[str]) -> None:
    if twin := account.orders.filter(status=Order.Status.SCHEDULED, kind__in=kinds).exclude(kind__in=_ANY_TIME).first():
        raise UnableToOrder(f"{twin} is already scheduled, for {twin.scheduled_on}.")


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
    """With the account that is `leaving`, it is a change of occupant. The new one's number and meter come later."""
    agreement, premise = new.agreement, leaving.premise if leaving else new.premise
    owners = (agreement.schedule, agreement.companion, new.cycle, premise, premise.jurisdiction)
    if any(record and record.utility_id != utility.pk for record in owners):
        raise UnableToOrder(f"The schedule, cycle, premise and jurisdiction must all be {utility}'s.")
    agreement.check_author(utility, by)
    agreement.check(load_book(utility), new.starts, is_new=True)
    if misfit := agreement.misfit(new.customer_class):
        raise UnableToOrder(misfit)
    if leaving:
        check_visit(leaving := lock_account(leaving), Visit.CHANGE_OF_OCCUPANT, "", timezone.now())
        _check_once(leaving, [Visit.MOVE_OUT, Visit.CHANGE_OF_OCCUPANT])
    if premise.pk is None:
        same = utility.premises.filter(address__iexact=premise.address, city__iexact=premise.city, zip=premise.zip)
        premise = same.first() or premise
    for record in (new.customer, premise):
        check_fields(record)
        if record.pk is None:
            record.save()
    check_applicant(utility, new.customer, new.customer_class, new.starts)
    staying = premise.accounts.filter(ends=None).exclude(customer=new.customer)
    going = utility.orders.filter(premise=premise, kind=Visit.MOVE_OUT, status=Order.Status.SCHEDULED).values("account")
    if not leaving and (occupant := staying.exclude(pk__in=going).first()):
        raise UnableToOrder(
            f"Account {occupant.number} is open at that address. Order a change of occupant on it or, for another "
            "dwelling, add its unit to the address."
        )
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
        schedule=agreement.schedule,
        companion=agreement.companion,
        supply=agreement.supply,
        terms={name: plain(value) for name, value in agreement.terms.items()},
        monthly_therms=monthly_therms,
        **{name: getattr(new, name) for name in ("customer", "customer_class", "government", "cycle")},
    )
    return order


def lock_order(order: Order) -> Order:
    order = Order.objects.select_for_update().get(pk=order.pk)
    if not order.is_scheduled:
        raise UnableToOrder(f"This order is already {order.status}.")
    return order


@transaction.atomic
def cancel_order(*, order: Order, reason: str, by: User | None = None) -> Order:
    order = lock_order(order)
    order.status, order.closed_by, order.note = (
        Order.Status.CANCELLED,
        by,
        f"{order.note} Canceled: {reason}".strip()[:300],
    )
    order.save()
    return order
