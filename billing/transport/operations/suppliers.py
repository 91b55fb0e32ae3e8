"""Suppliers, their pools, and their customers."""

import re
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import Permission
from django.db import transaction

from accounts.models import Account, Customer, Premise
from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.operations.opening import NewAccount, end_service, open_account
from accounts.queries import agreement_on, lock_account, next_account_number
from billing.bills.history import load_history
from billing.transport.models.suppliers import Enrolment, Pool, Supplier
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from tariffs.vocabulary import CustomerClass, Supply
from utilitybo.db import in_force_on
from utilitybo.errors import Refusal, counted, listed
from utilitybo.models import User
from utilitybo.money import ZERO, plain, total
from utilitybo.operations import issue_api_key
from utilitybo.periods import DAY, Period, add_months, in_force

CYCLE = "SUPPLIERS"


class UnableToTransport(Refusal):
    pass


@transaction.atomic
def add_supplier(
    *,
    utility: Utility,
    name: str,
    month: date,
    agreement: str,
    kind: str = Supplier.Kind.SUPPLIER,
    email: str = "",
    phone: str = "",
    term_ends: date | None = None,
    administration_fee: Decimal = ZERO,
    by: User | None = None,
    **address: str,
) -> Supplier:
    """Open its account from the first of a month, and give it a pool that has the account's number."""
    rules, starts = utility.rules, month.replace(day=1)
    code = rules.shipper_sales.buyer_schedule if kind == Supplier.Kind.BUYER else rules.transport.schedule
    pooled = any(Supply.POOL in each.supplies for each in utility.schedules.all())
    if (schedule := utility.schedules.filter(code=code).first()) is None or (
        kind == Supplier.Kind.POOL_MANAGER and not pooled
    ):
        raise UnableToTransport(f"The tariff of {utility} has no place for that kind of supplier.")
    lock_tariff(utility)
    if kind == Supplier.Kind.POOL_MANAGER and (
        serving := utility.suppliers.filter(kind=kind).exclude(account__ends__lte=starts).first()
    ):
        raise UnableToTransport(f"{serving} manages the pool then. End its service first.")
    new = NewAccount(
        next_account_number(utility),
        Customer(name=name, email=email, phone=phone),
        Premise(utility=utility, **address | {"state": address["state"].upper()}),
        CustomerClass.COMMERCIAL,
        utility.cycles.get_or_create(code=CYCLE, defaults={"read_day": 1})[0],
        NewAgreement(schedule),
        starts,
    )
    account = open_account(utility=utility, new=new, by=by)
    Account.objects.filter(pk=account.pk).update(settled_through=starts)
    terms = {"agreement": agreement, "term_ends": term_ends, "administration_fee": administration_fee}
    supplier = utility.suppliers.create(account=account, name=name, kind=kind, **terms)
    if kind != Supplier.Kind.BUYER:
        add_pool(supplier=supplier, code=account.number)
    return supplier


def add_pool(*, supplier: Supplier, code: str, area: str = "") -> Pool:
    if supplier.kind != Supplier.Kind.SUPPLIER and (supplier.kind == Supplier.Kind.BUYER or supplier.pools.exists()):
        raise UnableToTransport("A buyer has no pool, and a pool manager has one.")
    if not re.fullmatch(r"[\w-]{1,30}", code, re.ASCII) or supplier.utility.pools.filter(code__iexact=code).exists():
        raise UnableToTransport(f"A pool's code is letters, digits and hyphens that no other pool has, unlike {code}.")
    return supplier.pools.create(utility=supplier.utility, code=code, area=area)


def change_terms(*, supplier: Supplier, **terms: Any) -> Supplier:
    """What is left out stays as it is."""
    vars(supplier).update(terms)
    supplier.save()
    return supplier


def suspend_supplier(*, supplier: Supplier, reason: str, day: date) -> Supplier:
    """It can neither nominate nor take new customers, and gets no more capacity."""
    return change_terms(supplier=supplier, suspended_on=day, why_suspended=reason)


def reinstate_supplier(*, supplier: Supplier) -> Supplier:
    return change_terms(supplier=supplier, suspended_on=None, why_suspended="")


def check_active(supplier: Supplier, day: date) -> None:
    if supplier.suspended_on and day >= supplier.suspended_on:
        raise UnableToTransport(f"{supplier} has been suspended since {supplier.suspended_on}.")
    check_agreed(supplier, day)


def check_agreed(supplier: Supplier, day: date) -> None:
    if not in_force(supplier.account.starts, supplier.account.ends, day):
        raise UnableToTransport(f"The agreement of {supplier} does not cover {day}.")


@transaction.atomic
def end_supplier(*, supplier: Supplier, month: date, by: User | None = None) -> Supplier:
    """Its service ends with that month, whose settlement makes its final bill."""
    ends = Period.month_of(month).end
    if (
        left := Enrolment.objects.filter(pool__supplier=supplier)
        .exclude(ends__lte=ends)
        .exclude(account__ends__lte=ends)
        .count()
    ):
        raise UnableToTransport(f"It has {counted(left, 'customer')} after that. End their enrollments first.")
    end_service(account=supplier.account, day=ends, readings={}, by=by)
    return supplier


@transaction.atomic
def issue_supplier_key(*, supplier: Supplier, day: date) -> str:
    """A key that lasts a year, and reaches only this supplier's pools."""
    if supplier.login is None:
        supplier.login = User.objects.create_user(
            f"supplier-{supplier.utility.code}-{supplier.account.number}", is_staff=True
        )
        supplier.login.user_permissions.add(
            Permission.objects.get(content_type__app_label="transport", codename="nominate")
        )
        supplier.save()
    return issue_api_key(
        user=supplier.login, name=supplier.name[:100], scopes=["transport:write"], expires_on=add_months(day, 12)
    )


def _check_eligible(account: Account, supplier: Supplier, starts: date, annual_therms: Decimal | None) -> None:
    rules = account.utility.rules.transport
    if (
        supplier.kind != Supplier.Kind.SUPPLIER
        or supplier.utility_id != account.utility_id
        or hasattr(account, "supplier")
    ):
        raise UnableToTransport(
            "Choose a customer, and a supplier of its utility. A pool manager's need no enrollment."
        )
    check_active(supplier, starts)
    if rules.classes and account.customer_class not in rules.classes:
        raise UnableToTransport(f"Transportation is for {listed(rules.classes)} customers.")
    if rules.over_annual_therms:
        year = load_history([account.pk], add_months(starts, -14), starts)[account.pk][-12:]
        used = total(past.therms for past in year) if len(year) == 12 or annual_therms is None else annual_therms
        if used <= rules.over_annual_therms:
            least = plain(rules.over_annual_therms, grouped=True)
            raise UnableToTransport(
                f"It takes more than {least} therms a year, and the account has {plain(used, grouped=True)}."
            )
    for last in account.enrolments.filter(
        ends__lt=starts, ends__gt=add_months(starts, -rules.sales_months)
    ).select_related("pool"):
        moved_on = account.enrolments.filter(starts__gte=last.ends).exists()
        if last.ends and (last.pool.supplier_id == supplier.pk if last.ended_by_supplier else not moved_on):
            raise UnableToTransport(
                f"It returned to sales service on {last.ends}, and must wait until "
                f"{add_months(last.ends, rules.sales_months)}."
            )


def _set_supply(account: Account, starts: date, supply: str, reason: str) -> None:
    """A bill has one supply, so it changes between two. Each later agreement keeps its schedule and its terms."""
    if agreement_on(account, starts + DAY * account.utility.rules.reads.window_days).supply == supply:
        return
    if starts not in (account.starts, account.billed_through):
        if (scheduled := account.cycle.calendar.first_after(starts - DAY)) != starts:
            raise UnableToTransport(f"Its supply can change only on a read date. The next is {scheduled}.")
        starts += DAY * account.utility.rules.reads.window_days  # However late the read comes, its bill keeps the old.
    later = account.agreements.filter(starts__gt=starts).select_related("schedule", "companion")
    for each in [agreement_on(account, starts), *later]:
        new = NewAgreement(each.schedule, each.companion, supply, each.figures)
        change_agreement(account=account, starts=max(starts, each.starts), new=new, reason=reason)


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
    """From that day its gas is the supplier's. Any enrollment with another supplier ends then."""
    account = lock_account(account)
    _check_eligible(account, pool.supplier, starts, annual_therms)
    if not in_force(account.starts, account.ends, starts):
        raise UnableToTransport(f"Account {account.number} is not in service on {starts}.")
    if later := account.enrolments.filter(starts__gte=starts).first():
        raise UnableToTransport(f"Account {account.number} is already enrolled from {later.starts}.")
    for running in account.enrolments.filter(in_force_on(starts)):
        running.ends = starts
        running.save()
    _set_supply(account, starts, Supply.SUPPLIER, f"Enrolled with {pool.supplier}")
    return account.enrolments.create(pool=pool, starts=starts, read_daily=read_daily, addq=addq)


def adjust_enrolment(*, enrolment: Enrolment, read_daily: bool = False, addq: Decimal | None = None) -> Enrolment:
    """With no ADDQ, it goes by the account's history again."""
    enrolment.read_daily, enrolment.addq = read_daily, addq
    enrolment.save()
    return enrolment


@transaction.atomic
def end_enrolment(*, enrolment: Enrolment, ends: date, by_supplier: bool = False) -> Enrolment:
    """From that day the customer is back on sales service, or in the pool manager's pool."""
    account = lock_account(enrolment.account)
    enrolment.refresh_from_db()
    if enrolment.ends or ends <= enrolment.starts:
        raise UnableToTransport(f"It must still be running, and end after {enrolment.starts}.")
    enrolment.ends, enrolment.ended_by_supplier = ends, by_supplier
    enrolment.save()
    if in_force(account.starts, account.ends, ends):
        _set_supply(account, ends, agreement_on(account, ends).schedule.supplies[0], "Its enrollment ended")
    return enrolment
