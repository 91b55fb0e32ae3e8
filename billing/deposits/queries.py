"""What an account should have on deposit, and where its deposits stand."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import F, Q, QuerySet

from accounts.models import Account, Customer, Premise
from accounts.queries import agreement_on
from billing.arrears.queries import blemishes
from billing.bills.models import Bill
from billing.contracts.pricing import a_month_of
from billing.deposits import terms
from billing.deposits.models import Deposit, Security
from tariffs import rating
from tariffs.models import Schedule, Utility
from tariffs.queries import load_book
from tariffs.rating.pinning import pin_all
from tariffs.vocabulary import CustomerClass
from tariffs.worksheets import Working
from utilitybo.db import sum_of
from utilitybo.errors import Refusal, counted
from utilitybo.money import ZERO, cents, plain, total
from utilitybo.periods import add_months


class NoBasis(Refusal):
    pass


@dataclass(frozen=True)
class Required:
    amount: Decimal
    # [label, how, figure]
    working: list[list[str]]


def monthly_charges(
    utility: Utility, bills: QuerySet[Bill], day: date, by: str = "account"
) -> dict[int, list[Decimal]]:
    """The last twelve months' bills, without their one-off charges or what the tariff leaves out."""
    counts = Q(lines__one_off=None) & ~Q(lines__kind__in=utility.rules.deposits.leaves_out)
    year = bills.filter(cancellation=None, ends__gt=add_months(day, -12), date__lte=day).order_by("-ends")
    found: dict[int, list[Decimal]] = defaultdict(list)
    for owner, _, charges in year.values_list(by, "id").annotate(counted=sum_of("lines__amount", counts)):
        found[owner] += [charges] * (len(found[owner]) < 12)
    return found


def from_charges(
    utility: Utility, customer_class: str, charges: Sequence[Decimal], whose: str = "The account's"
) -> Required:
    rules, sheet = utility.rules.deposits, Working()
    if rules.residential is not None and customer_class == CustomerClass.RESIDENTIAL:
        return Required(cents(sheet.dollars("The residential deposit", rules.residential, rules.source)), sheet.steps)
    if not charges:
        raise NoBasis("There are no bills to go by. Give an estimate of the therms in an average month.")
    sheet.dollars(f"{whose} charges", total(charges), counted(len(charges), "month"))
    average = sheet.dollars("Average month", total(charges) / len(charges))
    return Required(cents(sheet.dollars("Deposit", average * rules.months, f"× {plain(rules.months)}")), sheet.steps)


def required_at(
    premise: Premise, service: rating.Service, day: date, monthly_therms: Decimal | None = None
) -> Required:
    """For a customer with no bills: by the premise's own, or else by pricing an average month at today's rates."""
    utility, earlier = premise.utility, Bill.objects.filter(account__premise=premise)
    if utility.rules.deposits.residential is not None and service.customer_class == CustomerClass.RESIDENTIAL:
        return from_charges(utility, service.customer_class, [])
    charges = monthly_charges(utility, earlier, day, "account__premise")[premise.pk]
    if utility.rules.deposits.premise_history and charges:
        return from_charges(utility, service.customer_class, charges, "The premise's")
    used = list(earlier.filter(cancellation=None).order_by("-ends").values_list("therms", flat=True)[:12])
    book = pin_all(load_book(utility), day, heat_too=True)
    if monthly_therms is None and not used and book.schedules[service.schedule].metered:
        return from_charges(utility, service.customer_class, [])
    therms = cents(total(used) / (len(used) or 1)) if monthly_therms is None else monthly_therms
    place = premise.jurisdiction.code if premise.jurisdiction else ""
    priced = rating.rate(book, replace(service, therms=therms, jurisdiction=place))
    month = priced.total - priced.total_of(*utility.rules.deposits.leaves_out)
    return from_charges(utility, service.customer_class, [month], f"At {plain(therms)} therms, projected")


def required(account: Account, day: date, monthly_therms: Decimal | None = None) -> Required:
    if charges := monthly_charges(account.utility, account.bills.all(), day)[account.pk]:
        return from_charges(account.utility, account.customer_class, charges)
    service = replace(a_month_of(agreement_on(account, day), day, ZERO), government=account.government)
    return required_at(account.premise, service, day, monthly_therms)


def securities_in_force(day: date) -> QuerySet[Security]:
    return Security.objects.filter(Q(expires_on=None) | Q(expires_on__gt=day), released_on=None)


def expiring(day: date) -> QuerySet[Security]:
    """Securities of open accounts that have expired, or soon will."""
    soon = Q(pk__in=[])
    for utility in Utility.objects.all():
        horizon = day + timedelta(days=utility.rules.deposits.expiry_warning_days)
        soon |= Q(account__utility=utility, expires_on__lte=horizon)
    return Security.objects.filter(soon, released_on=None, account__ends=None)


def cover(account_ids: Sequence[int], day: date) -> dict[int, Decimal | None]:
    """The cash and securities that each account has given. None: one of them stands for any amount."""
    cash = Deposit.objects.filter(account__in=account_ids).values_list("account").annotate(total=sum_of("held"))
    found: dict[int, Decimal | None] = dict.fromkeys(account_ids, ZERO) | dict(cash)
    for pk, amount in securities_in_force(day).filter(account__in=account_ids).values_list("account", "amount"):
        found[pk] = so_far + amount if amount and (so_far := found[pk]) is not None else None
    return found


def good_former_account(customer: Customer, schedule: Schedule, day: date) -> Account | None:
    """The account that earns a returning household its waiver."""
    rules = schedule.utility.rules.deposits
    if rules.returning_months is None:
        return None
    former = customer.accounts.filter(
        customer_class=CustomerClass.RESIDENTIAL, ends__range=(add_months(day, -rules.returning_months), day)
    )
    accounts = list(former.filter(agreements__schedule=schedule, agreements__ends=F("ends")))
    records = blemishes(schedule.utility, [account.pk for account in accounts])
    for account in accounts:
        assert account.ends
        long_enough = add_months(account.service_since, rules.record_months) <= account.ends
        if long_enough and not terms.faults(records[account.pk], account.ends, rules):
            return account
    return None


def outlook(deposit: Deposit, day: date) -> str:
    """When a deposit will be returned, or earn more; or what stands in the way."""
    account, rules = deposit.account, deposit.account.utility.rules.deposits
    if deposit.returned_on or not deposit.received_on:
        return (
            f"It was returned on {deposit.returned_on}." if deposit.returned_on else "It is billed, and not yet paid."
        )
    if not account.is_residential and (deposit.higher_from or rules.higher_interest is None):
        earning = f" It has earned the higher rate since {deposit.higher_from}." if deposit.higher_from else ""
        return f"It is held until service ends.{earning}"
    what = "It is due back" if account.is_residential else "It earns the higher rate"
    since = max(terms.qualifying_day(account.service_since, deposit.received_on, rules), day)
    record = blemishes(account.utility, [account.pk])[account.pk]
    if not (account.is_residential or rules.higher_needs_record):
        return f"{what} on {since}."
    if not (faults := terms.faults(record, since, rules)):
        return f"{what} on {since}, if the record stays good."
    good = terms.first_good_day(record, since, rules)
    return f"Blocked by {'; '.join(faults)}. " + (
        f"{what} on {good}, if nothing more happens." if good else "That does not lapse."
    )
