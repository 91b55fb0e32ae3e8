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
    """What stands between each account and service: its grounds, and what was written off."""
    ids = [account.pk for account in accounts]
    entries, plans, lost = movements(ids), plans_of(ids), written_off(ids)
    owed = {
        account: lost[pk]
        + (ZERO if kept_plan(plans[pk], replay(entries[pk], day), day) else debt_of(grounds(entries[pk], day)))
        for account, pk in zip(accounts, ids, strict=True)
    }
    return {account: amount for account, amount in owed.items() if amount}


def own_arrears(utility: Utility, customer: Customer, customer_class: str, day: date) -> dict[Account, Decimal]:
    """The applicant's own, never a previous occupant's. A record with the same name and phone or email is theirs."""
    theirs = Q(customer=customer.pk)
    for field in ("email", "phone"):
        if value := getattr(customer, field):
            theirs |= Q(**{"customer__name__iexact": customer.name, f"customer__{field}__iexact": value})
    accounts = utility.accounts.filter(theirs)
    if utility.rules.orders.arrears_by_class:
        accounts = accounts.filter(customer_class=customer_class)
    return arrears(list(accounts), day)


def meters_for(order: Order) -> list[Installation]:
    """The account's meters or, for a move-in, those that the last occupant left and that no one has now."""
    if order.account:
        return list(order.account.installations.filter(ends=None).select_related("meter"))
    last = order.premise.accounts.filter(ends__isnull=False, installations__isnull=False).order_by("ends").last()
    left = last.installations.filter(ends=last.ends).select_related("meter") if last else Installation.objects.none()
    return list(left.exclude(meter__in=Installation.objects.filter(ends=None).values("meter")))


def agreement_of(applicant: Applicant) -> NewAgreement:
    terms = {name: Decimal(value) for name, value in applicant.terms.items()}
    return NewAgreement(applicant.schedule, applicant.companion, applicant.supply, terms)


def deposit_for(applicant: Applicant, day: date) -> deposits.Required:
    order, agreement = applicant.order, agreement_of(applicant)
    service = rating.Service(
        applicant.schedule.code,
        Period(day - timedelta(days=order.utility.rules.billing.month_days), day),
        ZERO,
        companion=applicant.companion.code if applicant.companion else "",
        supply=applicant.supply,
        terms={CONTRACT_MONTH: Decimal(1), **agreement.terms},
        customer_class=applicant.customer_class,
        government=applicant.government,
    )
    return deposits.required_at(order.premise, service, day, applicant.monthly_therms)
