"""Suppliers, their pools, and their customers' enrollments. Nothing here posts."""

import re
from datetime import date
from decimal import Decimal
from typing import TypedDict, Unpack

from django.contrib.auth.models import Permission
from django.db import transaction

from accounts.models import Account, Customer, Premise
from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.operations.opening import NewAccount, end_service, open_account
from accounts.queries import agreement_on, lock_account, next_account_number, standing_on
from billing.bills.history import load_history
from billing.transport.models import Enrolment, Pool, Supplier
from billing.transport.pools import MONTHS_OF_HISTORY, read_window
from tariffs.models import Schedule, Utility
from tariffs.queries import lock_tariff
from tariffs.vocabulary import CustomerClass, Supply
from utilitybo.db import in_force_on
from utilitybo.errors import Refusal, counted, listed
from utilitybo.models import User
from utilitybo.money import ZERO, plain, total
from utilitybo.operations import issue_api_key
from utilitybo.periods import DAY, Period, add_months, in_force

# The code of the cycle that suppliers' accounts are on, which bills by calendar months.
CYCLE = "SUPPLIERS"


class UnableToTransport(Refusal):
    pass


class Terms(TypedDict, total=False):
    """What can be changed about a supplier's agreement."""

    agreement: str
    term_ends: date | None
    administration_fee: Decimal


@transaction.atomic
def add_supplier(
    *,
    utility: Utility,
    name: str,
    month: date,
    agreement: str,
    address: str,
    city: str,
    state: str,
    zip: str,
    kind: str = Supplier.Kind.SUPPLIER,
    email: str = "",
    phone: str = "",
    term_ends: date | None = None,
    administration_fee: Decimal = ZERO,
    by: User | None = None,
) -> Supplier:
    """Open a supplier's account from the first of a month. All but a buyer get a pool with the account's number.

    Refuses a kind that the tariff has no schedule for, and a second pool manager at one time.
    """
    starts = month.replace(day=1)
    schedule = _schedule_for(utility, kind, starts)
    lock_tariff(utility)
    if kind == Supplier.Kind.POOL_MANAGER:
        manager = utility.suppliers.filter(kind=kind).exclude(account__ends__lte=starts).first()
        if manager:
            raise UnableToTransport(f"{manager} manages the pool then. End its service first.")

    cycle, _ = utility.cycles.get_or_create(code=CYCLE, defaults={"read_day": 1})
    new_account = NewAccount(
        number=next_account_number(utility),
        customer=Customer(name=name, email=email, phone=phone),
        premise=Premise(utility=utility, address=address, city=city, state=state.upper(), zip=zip),
        customer_class=CustomerClass.COMMERCIAL,
        cycle=cycle,
        agreement=NewAgreement(schedule),
        starts=starts,
    )
    account = open_account(utility=utility, new=new_account, by=by)
    # This keeps bill runs from billing it for a month that is not settled.
    Account.objects.filter(pk=account.pk).update(settled_through=starts)
    supplier = utility.suppliers.create(
        account=account,
        name=name,
        kind=kind,
        agreement=agreement,
        term_ends=term_ends,
        administration_fee=administration_fee,
    )
    if kind != Supplier.Kind.BUYER:
        add_pool(supplier=supplier, code=account.number)
    return supplier


def _schedule_for(utility: Utility, kind: str, starts: date) -> Schedule:
    """The unmetered schedule that this kind of supplier's account takes."""
    rules = utility.rules_on(starts)
    code = rules.shipper_sales.buyer_schedule if kind == Supplier.Kind.BUYER else rules.transport.schedule
    schedule = utility.schedules.filter(code=code).first()
    has_pool_gas = any(Supply.POOL in offered.supplies for offered in utility.schedules.all())
    if schedule is None or (kind == Supplier.Kind.POOL_MANAGER and not has_pool_gas):
        raise UnableToTransport(f"The tariff of {utility} has no place for that kind of supplier.")
    return schedule


def add_pool(*, supplier: Supplier, code: str, area: str = "") -> Pool:
    """Give a supplier another pool. Refuses a buyer, a pool manager's second, and a code that is in use."""
    is_managers_second = supplier.kind == Supplier.Kind.POOL_MANAGER and supplier.pools.exists()
    if supplier.kind == Supplier.Kind.BUYER or is_managers_second:
        raise UnableToTransport("A buyer has no pool, and a pool manager has one.")
    is_well_formed = re.fullmatch(r"[\w-]{1,30}", code, re.ASCII)
    if not is_well_formed or supplier.utility.pools.filter(code__iexact=code).exists():
        raise UnableToTransport(f"A pool's code is letters, digits and hyphens that no other pool has, unlike {code}.")
    return supplier.pools.create(utility=supplier.utility, code=code, area=area)


def change_terms(*, supplier: Supplier, **terms: Unpack[Terms]) -> Supplier:
    """Change a supplier's terms. What is left out stays as it is. A fee applies to any month that is settled later."""
    for name, value in terms.items():
        setattr(supplier, name, value)
    supplier.save()
    return supplier


def suspend_supplier(*, supplier: Supplier, reason: str, day: date) -> Supplier:
    """From that day it can neither nominate nor take new customers, and it gets no more capacity."""
    supplier.suspended_on = day
    supplier.why_suspended = reason
    supplier.save()
    return supplier


def reinstate_supplier(*, supplier: Supplier) -> Supplier:
    """Lift a supplier's suspension."""
    supplier.suspended_on = None
    supplier.why_suspended = ""
    supplier.save()
    return supplier


def check_active(supplier: Supplier, day: date) -> None:
    """Refuse a day on which a supplier is suspended, or that its agreement does not cover."""
    if supplier.suspended_on and day >= supplier.suspended_on:
        raise UnableToTransport(f"{supplier} has been suspended since {supplier.suspended_on}.")
    check_agreed(supplier, day)


def check_agreed(supplier: Supplier, day: date) -> None:
    """Refuse a day on which a supplier's account is not in service."""
    if not in_force(supplier.account.starts, supplier.account.ends, day):
        raise UnableToTransport(f"The agreement of {supplier} does not cover {day}.")


@transaction.atomic
def end_supplier(*, supplier: Supplier, month: date, by: User | None = None) -> Supplier:
    """End a supplier's service with a month, whose settlement makes its final bill.

    That sets off `AFTER_SERVICE_ENDS`, which returns any deposit. Refuses while it has customers after that month.
    """
    ends = Period.month_of(month).end
    enrolments = Enrolment.objects.filter(pool__supplier=supplier)
    customers_left = enrolments.exclude(ends__lte=ends).exclude(account__ends__lte=ends).count()
    if customers_left:
        raise UnableToTransport(
            f"It has {counted(customers_left, 'customer')} after that. End their enrollments first."
        )
    end_service(account=supplier.account, day=ends, readings={}, by=by)
    return supplier


@transaction.atomic
def issue_supplier_key(*, supplier: Supplier, day: date) -> str:
    """Return a new API key that lasts a year, and reaches only this supplier's own records."""
    if supplier.login is None:
        username = f"supplier-{supplier.utility.code}-{supplier.account.number}"
        # The API is open only to staff. This user has no password, so it cannot sign in to the admin.
        supplier.login = User.objects.create_user(username, is_staff=True)
        may_nominate = Permission.objects.get(content_type__app_label="transport", codename="nominate")
        supplier.login.user_permissions.add(may_nominate)
        supplier.save()
    return issue_api_key(
        user=supplier.login, name=supplier.name[:100], scopes=["transport:write"], expires_on=add_months(day, 12)
    )


@transaction.atomic
def enrol(
    *,
    pool: Pool,
    account: Account,
    starts: date,
    read_daily: bool = False,
    addq: Decimal | None = None,
    annual_therms: Decimal | None = None,
) -> Enrolment:
    """From that day the customer's gas is the supplier's. Any enrollment with another supplier ends then.

    `annual_therms` is the use expected of a customer with under a year of history. Refuses a customer whom the tariff
    does not allow, a suspended supplier, and a change from the utility's gas on any day but a read date.
    """
    account = lock_account(account)
    _check_parties(account, pool.supplier)
    check_active(pool.supplier, starts)
    _check_class_and_size(account, starts, annual_therms)
    _check_wait_after_return(account, pool.supplier, starts)
    if not in_force(account.starts, account.ends, starts):
        raise UnableToTransport(f"Account {account.number} is not in service on {starts}.")
    if later := account.enrolments.filter(starts__gte=starts).first():
        raise UnableToTransport(f"Account {account.number} is already enrolled from {later.starts}.")

    for running in account.enrolments.filter(in_force_on(starts)):
        running.ends = starts
        running.save()
    _change_supply(account, starts, Supply.SUPPLIER, reason=f"Enrolled with {pool.supplier}")
    return account.enrolments.create(pool=pool, starts=starts, read_daily=read_daily, addq=addq)


def _check_parties(account: Account, supplier: Supplier) -> None:
    is_a_suppliers_account = hasattr(account, "supplier")
    if supplier.kind != Supplier.Kind.SUPPLIER or supplier.utility_id != account.utility_id or is_a_suppliers_account:
        raise UnableToTransport(
            "Choose a customer, and a supplier of its utility. A pool manager's need no enrollment."
        )


def _check_class_and_size(account: Account, starts: date, expected_therms: Decimal | None) -> None:
    rules = account.utility.rules_on(starts).transport
    if rules.classes and standing_on(account, starts).customer_class not in rules.classes:
        raise UnableToTransport(f"Transportation is for {listed(rules.classes)} customers.")
    if not rules.over_annual_therms:
        return
    history = load_history([account.pk], add_months(starts, -MONTHS_OF_HISTORY), starts)[account.pk]
    last_year = history[-12:]
    therms = total(past.therms for past in last_year)
    if len(last_year) < 12 and expected_therms is not None:
        therms = expected_therms
    if therms <= rules.over_annual_therms:
        least = plain(rules.over_annual_therms, grouped=True)
        raise UnableToTransport(
            f"It takes more than {least} therms a year, and the account has {plain(therms, grouped=True)}."
        )


def _check_wait_after_return(account: Account, supplier: Supplier, starts: date) -> None:
    """A customer who went back to the utility's gas stays on it for the tariff's months.

    If the supplier ended the enrollment, only that supplier is barred.
    """
    months = account.utility.rules_on(starts).transport.sales_months
    lately_ended = account.enrolments.filter(ends__lt=starts, ends__gt=add_months(starts, -months))
    for ended in lately_ended.select_related("pool"):
        if ended.ended_by_supplier:
            must_wait = ended.pool.supplier_id == supplier.pk
        else:
            # One that another enrollment followed was a change of supplier, and not a return.
            must_wait = not account.enrolments.filter(starts__gte=ended.ends).exists()
        if must_wait and ended.ends:
            raise UnableToTransport(
                f"It returned to sales service on {ended.ends}, and must wait until {add_months(ended.ends, months)}."
            )


def _change_supply(account: Account, day: date, supply: str, reason: str) -> None:
    """A bill has one supply, so it changes between two. Each later agreement keeps its schedule and its terms."""
    window = read_window(account.utility, day)
    if agreement_on(account, day + window).supply == supply:
        return
    changes_on = day
    if day not in (account.starts, account.billed_through):
        next_read_date = account.cycle.calendar.first_after(day - DAY)
        if next_read_date != day:
            raise UnableToTransport(f"Its supply can change only on a read date. The next is {next_read_date}.")
        # However late the read comes, its bill keeps the old supply.
        changes_on = day + window

    later_agreements = account.agreements.filter(starts__gt=changes_on).select_related("schedule", "companion")
    for agreement in [agreement_on(account, changes_on), *later_agreements]:
        new_agreement = NewAgreement(
            schedule=agreement.schedule, companion=agreement.companion, supply=supply, terms=agreement.figures
        )
        change_agreement(account=account, starts=max(changes_on, agreement.starts), new=new_agreement, reason=reason)


def adjust_enrolment(*, enrolment: Enrolment, read_daily: bool = False, addq: Decimal | None = None) -> Enrolment:
    """Say whether a customer is read daily, and set its ADDQ. With no ADDQ, it goes by the account's history again."""
    enrolment.read_daily = read_daily
    enrolment.addq = addq
    enrolment.save()
    return enrolment


@transaction.atomic
def end_enrolment(*, enrolment: Enrolment, ends: date, by_supplier: bool = False) -> Enrolment:
    """From that day the customer is back on sales service, or in the pool manager's pool.

    Refuses an enrollment that has an end already, and any day but a read date.
    """
    account = lock_account(enrolment.account)
    enrolment.refresh_from_db()
    if enrolment.ends or ends <= enrolment.starts:
        raise UnableToTransport(f"It must still be running, and end after {enrolment.starts}.")
    enrolment.ends = ends
    enrolment.ended_by_supplier = by_supplier
    enrolment.save()
    if in_force(account.starts, account.ends, ends):
        default_supply = agreement_on(account, ends).schedule.supplies[0]
        _change_supply(account, ends, default_supply, reason="Its enrollment ended")
    return enrolment
