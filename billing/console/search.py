import re
from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet

from accounts.models import Account, Customer, Installation, Premise
from accounts.models.parties import PHONE_ENDING
from billing.bills.models import Bill

MOST_FOUND = 100
_STATE_BEFORE_ZIP = re.compile(r"(?<=, )[A-Za-z]{2}(?= \d{5}|$)")


def search_accounts(accounts: QuerySet[Account], text: str) -> QuerySet[Account]:
    """By account, meter or bill number; failing those, by words of the name, address, email or phone."""
    if not (text := " ".join(text.split())):
        return accounts
    spellings = {text, text.upper()}
    exact = {
        *Account.objects.filter(number__in=spellings).values_list("pk", flat=True),
        *Installation.objects.filter(meter__number__in=spellings).values_list("account_id", flat=True),
        *Bill.objects.filter(number__in=spellings).values_list("account_id", flat=True),
    }
    if exact:
        return accounts.filter(pk__in=exact)
    if re.fullmatch(r"[\d\s().+-]+", text) and len(digits := re.sub(r"\D", "", text)) >= 7:
        callers = Customer.objects.alias(ending=PHONE_ENDING).filter(ending=digits[-7:])
        return accounts.filter(customer__in=callers.filter(phone__regex=r"\D*".join(digits[-10:])))
    return accounts.filter(pk__in=_by_words(_STATE_BEFORE_ZIP.sub("", text).replace(",", " ").split()[:8]))


def _having(words: Sequence[str], *fields: str) -> Q:
    """Each word is in one of the fields."""
    return Q(*(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR) for word in words))


def _by_words(words: Sequence[str]) -> set[int]:
    """Each query keeps to one table and stops early, so that it costs the same in a town and in a state."""

    def first(records: QuerySet[Any], where: Q) -> list[int]:
        return list(records.filter(where).order_by().values_list("pk", flat=True)[:MOST_FOUND])

    def holding(some: Sequence[str]) -> Q:
        customers = first(Customer.objects.all(), _having(some, "name", "email"))
        return Q(customer__in=customers) | Q(
            premise__in=first(Premise.objects.all(), _having(some, "address", "city", "zip"))
        )

    if not words:
        return set()
    found = first(Account.objects.all(), holding(words))
    if len(words) == 1:
        return {*found, *first(Account.objects.all(), Q(number__startswith=words[0]))}
    if not found:  # Part of a name, and part of an address.
        fields = ("customer__name", "customer__email", "premise__address", "premise__city", "premise__zip")
        for place in range(1, len(words)):
            near = Account.objects.filter(holding(words[:place]) | holding(words[place:]))
            found += first(near, _having(words, *fields))
    return set(found)
