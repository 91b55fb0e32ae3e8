import re
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Length

from accounts.models import Account, Cycle, Installation, ServiceAgreement
from tariffs.models import Utility
from utilitybo.db import in_force_on
from utilitybo.errors import Refusal, suggest
from utilitybo.periods import DAY
from utilitybo.roles import CONTRACT_TERMS


def find_account(utility: Utility, number: str) -> Account:
    try:
        return Account.objects.select_related("customer", "utility").get(utility=utility, number=number)
    except Account.DoesNotExist:
        raise Refusal(f"{utility.code} has no account {number}.") from None


def next_account_number(utility: Utility) -> str:
    """One more than the highest number that is all digits, and as wide."""
    numbers = utility.accounts.filter(number__regex=r"^[0-9]+$").order_by(Length("number"), "number")
    last = numbers.values_list("number", flat=True).last() or "1000"
    return str(int(last) + 1).zfill(len(last))


def cycle_code(text: str) -> str:
    """Cycle 09, and a spreadsheet's 9.0, are cycle 9."""
    return str(int(number[1])) if (number := re.fullmatch(r"([0-9]+)(\.0+)?", text)) else text


def find_cycle(utility: Utility, code: str) -> Cycle:
    if cycle := utility.cycles.filter(code__in={code, cycle_code(code)}).first():
        return cycle
    raise Refusal(f"{utility.code} has no cycle {code}. {suggest(code, utility.cycles.values_list('code', flat=True))}")


def lock_accounts(accounts: QuerySet[Account]) -> list[Account]:
    """Whatever changes an account's reads, bills or balance locks it first. One order keeps out deadlocks."""
    locked = accounts.select_for_update(of=["self"], no_key=True).order_by("id")
    return list(locked.select_related("customer", "premise__jurisdiction"))


def lock_account(account: Account) -> Account:
    """Lock one account, and return it as it is now."""
    [locked] = lock_accounts(Account.objects.filter(pk=account.pk))
    return locked


def lock_account_ids(ids: Iterable[int]) -> dict[int, Account]:
    return {account.pk: account for account in lock_accounts(Account.objects.filter(pk__in=set(ids)))}


def agreement_on(account: Account, day: date) -> ServiceAgreement:
    """The agreement in force on a day; before service began the first, and after it ended the last."""
    day = min(max(day, account.starts), account.ends - DAY if account.ends else date.max)
    return account.agreements.select_related("schedule", "companion").get(in_force_on(day))


def installed_meter(account: Account, number: str) -> Installation:
    if found := account.installations.filter(ends=None, meter__number=number).first():
        return found
    raise Refusal(f"Account {account.number} has no meter {number}.")


def visible_terms(agreement: ServiceAgreement, utility: Utility, user: Any) -> dict[str, str | None]:
    """An agreement's terms, with None for each that the user may not see."""
    allowed = user.has_perm(CONTRACT_TERMS)
    return {
        name: value if allowed or not utility.terms[name].confidential else None
        for name, value in agreement.terms.items()
        if name in utility.terms
    }
