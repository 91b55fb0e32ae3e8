"""Finding an account by whatever a caller can give: a number, a phone, a name or an address."""

import re
from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet

from accounts.models import Account, Customer, Installation, Premise
from accounts.models.parties import PHONE_ENDING
from billing.bills.models import Bill

MOST_FOUND = 100
_MOST_WORDS = 8
_LOCAL_PHONE_DIGITS = 7
_FULL_PHONE_DIGITS = 10
_PHONE = re.compile(r"[\d\s().+-]+")
# The "FL" of "1 Main Street, Sampleton, FL 00000". States are not searched, so it would match nothing.
_STATE = re.compile(r"(?<=, )[A-Za-z]{2}(?= \d{5}|$)")


def search_accounts(accounts: QuerySet[Account], text: str) -> QuerySet[Account]:
    """By account, meter or bill number; failing those, by phone, or by words of the name, address or email."""
    text = " ".join(text.split())
    if not text:
        return accounts

    account_ids = _by_number(text)
    if account_ids:
        return accounts.filter(pk__in=account_ids)

    digits = re.sub(r"\D", "", text)
    if _PHONE.fullmatch(text) and len(digits) >= _LOCAL_PHONE_DIGITS:
        return accounts.filter(customer__in=_customers_with_phone(digits))

    words = _STATE.sub("", text).replace(",", " ").split()
    return accounts.filter(pk__in=_by_words(words[:_MOST_WORDS]))


def _by_number(number: str) -> set[int]:
    spellings = {number, number.upper()}
    return {
        *Account.objects.filter(number__in=spellings).values_list("pk", flat=True),
        *Installation.objects.filter(meter__number__in=spellings).values_list("account_id", flat=True),
        *Bill.objects.filter(number__in=spellings).values_list("account_id", flat=True),
    }


def _customers_with_phone(digits: str) -> QuerySet[Customer]:
    """The indexed last digits narrow the search. The rest must then match, however the number was punctuated."""
    same_ending = Customer.objects.alias(ending=PHONE_ENDING).filter(ending=digits[-_LOCAL_PHONE_DIGITS:])
    return same_ending.filter(phone__regex=r"\D*".join(digits[-_FULL_PHONE_DIGITS:]))


def _by_words(words: Sequence[str]) -> set[int]:
    """Each query keeps to one table and stops early, so that it costs the same in a town and in a state."""
    if not words:
        return set()
    account_ids = _first_ids(Account.objects.filter(_name_or_address_has(words)))
    if len(words) == 1:
        account_ids += _first_ids(Account.objects.filter(number__startswith=words[0]))
    elif not account_ids:
        account_ids = _by_name_and_address(words)
    return set(account_ids)


def _by_name_and_address(words: Sequence[str]) -> list[int]:
    """For part of a name and part of an address: try each place where one could end and the other begin."""
    fields = ("customer__name", "customer__email", "premise__address", "premise__city", "premise__zip")
    account_ids = []
    for split in range(1, len(words)):
        candidates = Account.objects.filter(_name_or_address_has(words[:split]) | _name_or_address_has(words[split:]))
        account_ids += _first_ids(candidates.filter(_has_every_word(words, fields)))
    return account_ids


def _name_or_address_has(words: Sequence[str]) -> Q:
    customer_ids = _first_ids(Customer.objects.filter(_has_every_word(words, ("name", "email"))))
    premise_ids = _first_ids(Premise.objects.filter(_has_every_word(words, ("address", "city", "zip"))))
    return Q(customer__in=customer_ids) | Q(premise__in=premise_ids)


def _has_every_word(words: Sequence[str], fields: Sequence[str]) -> Q:
    """Each word is in one of the fields."""
    every_word = Q()
    for word in words:
        any_field = Q()
        for field in fields:
            any_field |= Q((f"{field}__icontains", word))
        every_word &= any_field
    return every_word


def _first_ids(records: QuerySet[Any]) -> list[int]:
    return list(records.order_by().values_list("pk", flat=True)[:MOST_FOUND])
