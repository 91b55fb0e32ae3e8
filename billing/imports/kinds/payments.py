import hashlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import IO, Any

from django.utils import timezone

from billing.banking.formats import lockbox, returns, statements
from billing.banking.formats.fields import Receipt
from billing.banking.formats.returns import Advice
from billing.banking.matching import is_our_own, match_accounts
from billing.banking.operations.advices import store_advices
from billing.imports.kinds.base import Importer, one_of
from billing.payments.models import Payment
from billing.payments.operations.receiving import NewPayment, store_payments
from billing.payments.operations.returns import NewReturn, store_returns
from utilitybo.batches import Outcome, in_batches
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import dollars
from utilitybo.tables.reader import Column, Row
from utilitybo.tables.sources import Layout, headed, opening_text, text_layout
from utilitybo.tables.values import parse_amount, parse_date, parse_identifier

ACCOUNT_HEADERS = ("account number", "account no", "acct")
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


def _lines(file: IO[bytes]) -> Iterator[tuple[int, str]]:
    return ((number, text) for number, [text] in text_layout(file).lines())


def is_from_a_bank(file: IO[bytes]) -> bool:
    opening = opening_text(file)
    return statements.is_bai2(opening) or lockbox.is_lockbox(opening) or returns.is_nacha(opening)


@dataclass
class Payments(Importer[NewPayment]):
    title = "Payments"
    permission = "payments.add_payment"
    seen: Counter[bytes] = field(default_factory=Counter)
    # A bank's receipts, by line.
    receipts: dict[int, Receipt] = field(default_factory=dict)

    def columns(self) -> list[Column]:
        amounts = ("payment", "payment amount", "amount paid", "amt", "amount usd")
        return [
            Column("account", parse_identifier, True, ACCOUNT_HEADERS, 60, blank=True, example="1001"),
            Column(
                "date",
                parse_date,
                True,
                ("payment date", "date paid", "received", "date received"),
                example="2026-02-10",
            ),
            Column("amount", parse_amount, True, amounts, summed=True, example="82.93"),
            Column("reference", parse_identifier, synonyms=_REFERENCE, max_length=60, example="4417"),
            Column("method", one_of(Payment.Method.values, "method", _METHODS), synonyms=("payment method",)),
        ]

    def layout(self, file: IO[bytes]) -> Layout | None:
        if lockbox.is_lockbox(opening := opening_text(file)):
            receipts = lockbox.read(_lines(file))
        elif statements.is_bai2(opening):
            receipts, self.notes = statements.read(_lines(file))
        elif returns.is_nacha(opening):
            raise Refusal("this is a NACHA file. Import it as returns.")
        else:
            return None
        self.receipts, rows = {each.line: each for each in receipts}, []
        numbers = {
            each.line: number
            for batch in in_batches(receipts, 200)
            for each, number in zip(batch, match_accounts(self.utility, batch), strict=True)
        }
        unnamed = [each for each in receipts if not numbers[each.line] and statements.is_bai2(opening)]
        ours = {each.line for each, own in zip(unnamed, is_our_own(self.utility, unnamed), strict=True) if own}
        for each in receipts:
            if each.line in ours:
                self.notes.append(
                    f"Line {each.line} is passed over: {dollars(each.amount)} is the total of a debit file or a batch."
                )
            else:
                number = numbers[each.line]
                # The mark keeps a note for the clerk from being taken for an account number.
                payer = number or " ".join(["?", each.payer, *each.hints])[:60]
                method = Payment.Method.CHECK if each.is_check else Payment.Method.BANK
                rows.append((each.line, [payer, str(each.day), str(each.amount), each.reference[:60], str(method)]))
        return headed(["account", "date", "amount", "reference", "method"], lambda: rows)

    def convert(self, row: Row) -> NewPayment:
        given = (row["account"] or "", _not_ahead(row["date"], self.by), row["amount"], row["reference"] or "")
        # A bank's receipt is known by what the bank wrote, whichever account that matches today.
        payer = (receipt.payer, *receipt.hints) if (receipt := self.receipts.get(row.line)) else given[0]
        # The second of two equal rows is another payment; the same rows in a later import are not.
        like = hashlib.sha256("\0".join(map(str, (self.utility.pk, payer, *given[1:]))).encode()).digest()[:16]
        self.seen[like] += 1
        return NewPayment(*given, row["method"] or Payment.Method.CHECK, f"{like.hex()}-{self.seen[like]}")

    def store(self, items: Sequence[NewPayment]) -> list[Outcome[Payment]]:
        return store_payments(utility=self.utility, payments=items, by=self.by)


@dataclass
class Returns(Importer[Any]):
    title = "Returned payments"
    permission = "payments.change_payment"
    # What a NACHA file says, by line.
    advices: dict[int, Advice] = field(default_factory=dict)

    def columns(self) -> list[Column]:
        return [
            Column("reference", parse_identifier, True, (*_REFERENCE, "trace number"), 60, example="4417"),
            Column("date", parse_date, True, ("return date", "date returned"), example="2026-02-14"),
            Column("reason", synonyms=("return reason", "return code"), example="R01"),
            Column("account", parse_identifier, synonyms=ACCOUNT_HEADERS),
            Column("amount", parse_amount, summed=True),
        ]

    def layout(self, file: IO[bytes]) -> Layout | None:
        if not returns.is_nacha(opening_text(file)):
            return None
        found, self.notes = returns.read(_lines(file))
        self.advices, today = {each.line: each for each in found}, timezone.localdate()
        rows = [(each.line, [each.trace, str(each.day or today), each.code, str(each.amount)]) for each in found]
        return headed(["reference", "date", "reason", "amount"], lambda: rows)

    def convert(self, row: Row) -> NewReturn | Advice:
        day = _not_ahead(row["date"], self.by)
        if self.advices:
            return self.advices[row.line]
        return NewReturn(row["reference"], day, row["reason"] or "", row["account"], row["amount"])

    def store(self, items: Sequence[Any]) -> Sequence[Outcome[Any]]:
        if self.advices:
            return store_advices(utility=self.utility, advices=items, today=timezone.localdate(), by=self.by)
        return store_returns(utility=self.utility, returns=items, by=self.by)
