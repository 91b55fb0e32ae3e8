"""Credit that is established without cash, and calling on a guarantor."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Account
from accounts.queries import lock_account, lock_account_ids
from billing.arrears.operations.debts import closed_debt
from billing.arrears.queries import blemishes
from billing.deposits import terms
from billing.deposits.models import Security
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from tariffs.vocabulary import SecurityKind
from utilitybo.errors import Refusal, listed
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars, total
from utilitybo.periods import add_months

_INSTRUMENTS = (SecurityKind.LETTER_OF_CREDIT, SecurityKind.SURETY_BOND)


class UnableToSecure(Refusal):
    pass


@transaction.atomic
def pass_to_guarantor(*, account: Account, amount: Decimal, day: date, by: User | None = None) -> Entry:
    """Move a closed account's debt to the customer who guaranteed it. It is no ground for shutting that one off."""
    security = (
        account.securities.filter(guarantor__isnull=False, released_on=None)
        .exclude(expires_on__lt=account.ends or day)
        .last()
    )
    if security is None or security.guarantor_id is None:
        raise UnableToSecure("No customer guarantees this account.")
    accounts = lock_account_ids([account.pk, security.guarantor_id])
    account, guarantor, kind = accounts[account.pk], accounts[security.guarantor_id], Entry.Kind.OTHER_DEBT
    rules = account.utility.rules.deposits
    if rules.guarantor_released and account.is_residential:
        record = blemishes(account.utility, [account.pk])[account.pk]
        good_on = terms.first_good_day(record, add_months(account.service_since, rules.qualifying_months), rules)
        if good_on and good_on <= (account.ends or day):
            raise UnableToSecure(f"The guarantor's liability ended on {good_on}, with the customer's good record.")
    check_amount(amount)
    most = closed_debt(account, day)
    if security.amount:
        most = min(
            most,
            security.amount + total(account.entries.filter(kind=kind, amount__lt=0).values_list("amount", flat=True)),
        )
    if amount > most:
        raise UnableToSecure(f"The guarantor is liable for at most {dollars(most)}.")
    words = f"As guarantor of account {account.number}"
    entries = [
        charge(account.pk, day, kind, f"Passed to the guarantor, {guarantor.number}", GL.OTHER_REVENUE, -amount),
        charge(guarantor.pk, day, kind, words, GL.OTHER_REVENUE, amount, due_on=guarantor.due_date(day)),
    ]
    return post(account.utility, entries, by=by)[-1]


@transaction.atomic
def add_security(
    *,
    account: Account,
    kind: str,
    given_by: str,
    day: date,
    amount: Decimal | None = None,
    expires_on: date | None = None,
    guarantor: Account | None = None,
) -> Security:
    account, rules = lock_account(account), account.utility.rules.deposits
    allowed = rules.residential_security if account.is_residential else rules.other_security
    if kind not in allowed:
        offered = listed(["cash", *(name.replace("_", " ") for name in allowed)], "or")
        raise UnableToSecure(f"From a {account.customer_class} customer the tariff takes {offered}.")
    if amount is not None:
        check_amount(amount)
    if kind in _INSTRUMENTS and (amount or ZERO) <= rules.instrument_over:
        raise UnableToSecure(f"Give its amount, which must be more than {dollars(rules.instrument_over)}.")
    if expires_on and expires_on <= day:
        raise UnableToSecure(f"It has expired, on {expires_on}.")
    if guarantor:
        if (
            kind != SecurityKind.GUARANTOR
            or guarantor == account
            or guarantor.utility_id != account.utility_id
            or guarantor.ends
        ):
            raise UnableToSecure("A guarantor's account must be another open account of the same utility.")
        if faults := terms.faults(blemishes(account.utility, [guarantor.pk])[guarantor.pk], day, rules):
            raise UnableToSecure(f"The guarantor's record is not satisfactory: {'; '.join(faults)}.")
    elif kind == SecurityKind.GUARANTOR and account.is_residential and rules.guarantor_is_customer:
        raise UnableToSecure("A household's guarantor must be a customer. Choose their account.")
    return account.securities.create(
        kind=kind, given_by=given_by, guarantor=guarantor, amount=amount or ZERO, starts=day, expires_on=expires_on
    )


def release_security(*, security: Security, day: date) -> Security:
    if security.released_on:
        raise UnableToSecure(f"It was released on {security.released_on}.")
    security.released_on = day
    security.save()
    return security
