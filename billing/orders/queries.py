"""What an order needs to know: arrears, meters, and an applicant's agreement and deposit."""

from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q

from accounts.models import Account, Customer, Installation
from accounts.operations.agreements import NewAgreement
from billing.arrears.installments import kept_plan
from billing.arrears.queries import plans_of
from billing.arrears.shutoff import debt_of, grounds
from billing.deposits import queries as deposits
from billing.ledger.items import replay
from billing.ledger.queries import movements
from billing.orders.models import Applicant, Order
from billing.payments.queries import written_off
from tariffs import rating
from tariffs.models import Utility
from tariffs.vocabulary import CONTRACT_MONTH
from utilitybo.money import ZERO
from utilitybo.periods import Period


def arrears(accounts: list[Account], day: date) -> dict[Account, Decimal]:
    """What each account must pay before it gets service. One that owes nothing is left out.

    That is what was written off, and the past-due amount that allows a shut-off, unless an arrangement is being kept.
    """
    account_ids = [account.pk for account in accounts]
    entries_by_account = movements(account_ids)
    plans = plans_of(account_ids)
    debts_written_off = written_off(account_ids)
    owing = {}
    for account in accounts:
        entries = entries_by_account[account.pk]
        amount = debts_written_off[account.pk]
        if not kept_plan(plans[account.pk], replay(entries, day), day):
            amount += debt_of(grounds(entries, day))
        if amount:
            owing[account] = amount
    return owing


def own_arrears(utility: Utility, customer: Customer, customer_class: str, day: date) -> dict[Account, Decimal]:
    """The applicant's own arrears. A record with the same name and phone or email is theirs.

    A previous occupant's never count, nor under some tariffs do those in another class of service (Florida City Gas,
    Rule 13(7)(a) and (d)).
    """
    theirs = Q(customer=customer.pk)
    if customer.email:
        theirs |= Q(customer__name__iexact=customer.name, customer__email__iexact=customer.email)
    if customer.phone:
        theirs |= Q(customer__name__iexact=customer.name, customer__phone__iexact=customer.phone)
    accounts = utility.accounts.filter(theirs)
    if utility.rules.orders.arrears_by_class:
        accounts = accounts.filter(customer_class=customer_class)
    return arrears(list(accounts), day)


def meters_for(order: Order) -> list[Installation]:
    """The account's meters or, for a move-in, those that the last occupant left and that no one has now."""
    if order.account:
        return list(order.account.installations.filter(ends=None).select_related("meter"))
    former_accounts = order.premise.accounts.filter(ends__isnull=False, installations__isnull=False)
    last_occupant = former_accounts.order_by("ends").last()
    if last_occupant is None:
        return []
    left_behind = last_occupant.installations.filter(ends=last_occupant.ends).select_related("meter")
    meters_in_use = Installation.objects.filter(ends=None).values("meter")
    return list(left_behind.exclude(meter__in=meters_in_use))


def agreement_of(applicant: Applicant) -> NewAgreement:
    """The agreement that an applicant asked for."""
    terms = {name: Decimal(value) for name, value in applicant.terms.items()}
    return NewAgreement(
        schedule=applicant.schedule, companion=applicant.companion, supply=applicant.supply, terms=terms
    )


def deposit_for(applicant: Applicant, day: date) -> deposits.Required:
    """The deposit that an applicant would be asked for, with its working."""
    order = applicant.order
    agreement = agreement_of(applicant)
    month = Period(day - timedelta(days=order.utility.rules.billing.month_days), day)
    # The deposit's rules fill in the therms, from the premise's history or the applicant's estimate.
    service = rating.Service(
        schedule=applicant.schedule.code,
        period=month,
        therms=ZERO,
        companion=applicant.companion.code if applicant.companion else "",
        supply=applicant.supply,
        terms={CONTRACT_MONTH: Decimal(1), **agreement.terms},
        customer_class=applicant.customer_class,
        government=applicant.government,
    )
    return deposits.required_at(order.premise, service, day, applicant.monthly_therms)
