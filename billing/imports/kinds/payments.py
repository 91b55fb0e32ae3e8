import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.utils import timezone

from billing.imports.kinds.base import Importer, one_of
from billing.payments.models import Payment
from billing.payments.operations.receiving import NewPayment, store_payments
from billing.payments.operations.returns import NewReturn, store_returns
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.tables.reader import Column, Row
from utilitybo.tables.values import parse_amount, parse_date, parse_identifier

_ACCOUNT = ("account number", "account no", "acct")
_REFERENCE = ("ref", "reference number", "check number", "check no", "check")
_METHODS = {
    "ach": "bank",
    "eft": "bank",
    "wire": "bank",
    "cheque": "check",
    "credit card": "card",
    "debit card": "card",
}


def _not_ahead(day: date, by: User | None) -> date:
    if by and day > timezone.localdate():
        raise Refusal(f"The date {day} is in the future.")
    return day


@dataclass
class Payments(Importer[NewPayment]):
    title = "Payments"
    permission = "payments.add_payment"

    seen: Counter[bytes] = field(default_factory=Counter)

    def columns(self) -> list[Column]:
        return [
            Column("account", parse_identifier, True, _ACCOUNT, 60, blank=True, example="1001"),
            Column("date", parse_date, True, ("payment date", "date paid", "received"), example="2026-02-10"),
            Column("amount", parse_amount, True, ("payment", "payment amount", "amount paid"), example="82.93"),
            Column("reference", parse_identifier, synonyms=_REFERENCE, max_length=60, example="4417"),
            Column("method", one_of(Payment.Method.values, "method", _METHODS), synonyms=("payment method",)),
        ]

    def convert(self, row: Row) -> NewPayment:
        given = (row["account"] or "", _not_ahead(row["date"], self.by), row["amount"], row["reference"] or "")
        # The second of two equal rows is another payment; the same rows in a later import are not.
        like = hashlib.sha256("\0".join(map(str, (self.utility.pk, *given))).encode()).digest()[:16]
        self.seen[like] += 1
        return NewPayment(*given, row["method"] or Payment.Method.CHECK, f"{like.hex()}-{self.seen[like]}")

    def store(self, items: Sequence[NewPayment]) -> list[Outcome[Payment]]:
        return store_payments(utility=self.utility, payments=items, by=self.by)


class Returns(Importer[NewReturn]):
    title = "Returned payments"
    permission = "payments.change_payment"

    def columns(self) -> list[Column]:
        return [
            Column("reference", parse_identifier, True, _REFERENCE, 60, example="4417"),
            Column("date", parse_date, True, ("return date", "date returned"), example="2026-02-14"),
            Column("reason", synonyms=("return reason", "return code"), example="R01"),
            Column("account", parse_identifier, synonyms=_ACCOUNT),
            Column("amount", parse_amount),
        ]

    def convert(self, row: Row) -> NewReturn:
        day = _not_ahead(row["date"], self.by)
        return NewReturn(row["reference"], day, row["reason"] or "", row["account"], row["amount"])

    def store(self, items: Sequence[NewReturn]) -> list[Outcome[Payment]]:
        return store_returns(utility=self.utility, returns=items, by=self.by)
