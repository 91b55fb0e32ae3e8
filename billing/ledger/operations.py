"""Posting to the journal. Callers lock the accounts first, and work in one transaction."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from accounts.models import Account
from billing.ledger.chart import GL
from billing.ledger.events import entries_posted
from billing.ledger.models import Entry, Posting
from billing.ledger.queries import first_open_day
from tariffs.models import Utility
from utilitybo.db import insert_records, insert_rows
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import LARGEST_AMOUNT, ZERO, decimals, total


class UnableToPost(Refusal):
    pass


@dataclass(frozen=True, slots=True)
class Transfer:
    """A negative amount swaps the sides."""

    debit: str
    credit: str
    amount: Decimal


@dataclass(frozen=True)
class NewEntry:
    account_id: int | None
    date: datetime.date
    kind: str
    description: str
    transfers: Sequence[Transfer]
    due_on: datetime.date | None = None
    key: str | None = None
    reverses_id: int | None = None
    # Blank: its date.
    effective_on: datetime.date | None = None

    @property
    def amount(self) -> Decimal:
        """What it adds to the account's balance."""
        return total(t.amount * ((t.debit == GL.RECEIVABLE) - (t.credit == GL.RECEIVABLE)) for t in self.transfers)


def post(utility: Utility, entries: Sequence[NewEntry], *, by: User | None = None) -> list[Entry]:
    """Store entries in the order given, and let the other apps act on them."""
    stored = store(utility, entries, by=by)
    announce(utility, stored)
    return stored


def announce(utility: Utility, entries: Sequence[Entry]) -> None:
    if changes := [entry for entry in entries if entry.amount or entry.kind == Entry.Kind.BILL]:
        entries_posted(utility=utility, entries=changes)


def store(utility: Utility, entries: Sequence[NewEntry], *, by: User | None = None) -> list[Entry]:
    """The first half of `post`, for a caller that must store its own records before it calls `announce`."""
    if not entries:
        return []
    for transfer in (transfer for entry in entries for transfer in entry.transfers):
        if decimals(transfer.amount) > 2 or abs(transfer.amount) > LARGEST_AMOUNT:
            raise UnableToPost(f"{transfer.amount} is not an amount that the ledger can hold.")
    first_open = first_open_day(utility)  # What belongs to a closed month keeps its effect, and posts to the next.
    stored = insert_records(
        [
            Entry(
                utility=utility,
                account_id=new.account_id,
                date=max(new.date, first_open),
                effective_on=new.effective_on or new.date,
                kind=new.kind,
                description=new.description[:300],
                amount=new.amount,
                due_on=new.due_on,
                key=new.key,
                reverses_id=new.reverses_id,
                created_by=by,
            )
            for new in entries
        ]
    )
    rows = [(entry.pk, *row) for entry, new in zip(stored, entries, strict=True) for row in _postings(new.transfers)]
    insert_rows(Posting, ["entry_id", "debit", "credit", "amount"], rows)
    return stored


def _postings(transfers: Sequence[Transfer]) -> list[tuple[str, str, Decimal]]:
    sums: dict[tuple[str, str], Decimal] = defaultdict(lambda: ZERO)
    for transfer in transfers:
        sums[transfer.debit, transfer.credit] += transfer.amount
    return [(sides[amount < 0], sides[amount > 0], abs(amount)) for sides, amount in sums.items() if amount]


def charge(
    account_id: int, day: date, kind: str, description: str, credit: str, amount: Decimal, **options: Any
) -> NewEntry:
    """An entry that adds to a balance or, if the amount is negative, takes from it."""
    options.setdefault("due_on", day if amount > 0 else None)
    return NewEntry(account_id, day, kind, description, [Transfer(GL.RECEIVABLE, credit, amount)], **options)


def reversal_of(entry: Entry, *, day: date, kind: str, description: str, effective_on: date | None = None) -> NewEntry:
    """The stored amounts, negated. Prefetch `postings` when reversing many."""
    transfers = [Transfer(posting.credit, posting.debit, posting.amount) for posting in entry.postings.all()]
    return NewEntry(
        entry.account_id,
        day,
        kind,
        description,
        transfers,
        due_on=entry.due_on,
        reverses_id=entry.pk,
        effective_on=effective_on,
    )


def opening_balance(account: Account, amount: Decimal, *, due_on: date | None = None) -> NewEntry:
    """What an account owed in an earlier system. With no date given, it falls due as a bill on its start would."""
    due = due_on or account.due_date(account.starts)
    return NewEntry(
        account.pk,
        account.starts,
        Entry.Kind.OPENING_BALANCE,
        "Balance brought forward",
        [Transfer(GL.RECEIVABLE, GL.CONVERSION, amount)],
        due_on=due,
        key=f"opening:{account.pk}" + (f":{due_on}" if due_on else ""),
        effective_on=min(due, account.starts),  # So that payments settle the oldest part first.
    )
