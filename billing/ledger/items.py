"""Which charges are still open, worked out by replaying an account's entries. Pure: no database and no clock.

Nothing here is stored, so a payment that is entered late, moved or returned needs no allocation undone.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from utilitybo.money import total


@dataclass(frozen=True, slots=True)
class Movement:
    """The columns of an entry that matter here."""

    id: int
    effective_on: date
    kind: str
    amount: Decimal
    due_on: date | None = None
    reverses_id: int | None = None


@dataclass(slots=True)
class OpenItem:
    entry: Movement
    # What is left of it, as a positive amount.
    open: Decimal
    settled_on: date | None = None

    def is_past_due(self, day: date) -> bool:
        return (self.entry.due_on or self.entry.effective_on) < day


@dataclass(frozen=True, slots=True)
class Application:
    credit_id: int
    charge_id: int
    amount: Decimal


@dataclass
class Position:
    charges: dict[int, OpenItem] = field(default_factory=dict)
    applications: list[Application] = field(default_factory=list)
    unpaid: list[OpenItem] = field(default_factory=list)
    unused: list[OpenItem] = field(default_factory=list)

    def past_due(self, day: date, leaving_out: Collection[str] = ()) -> Decimal:
        return total(item.open for item in self.unpaid if item.is_past_due(day) and item.entry.kind not in leaving_out)

    def open_of(self, entry_id: int) -> Decimal:
        return total([self.charges[entry_id].open] if entry_id in self.charges else [])


def replay(entries: Iterable[Movement], through: date = date.max, *, last: Collection[str] = ()) -> Position:
    """Where an account stands at the end of a day. Credits settle the oldest charge first, and the `last` kinds last.

    An entry that has been reversed by then drops out, with its reversal.
    """
    known = sorted((each for each in entries if each.effective_on <= through), key=lambda e: (e.effective_on, e.id))
    undone = {each.reverses_id for each in known} & {each.id for each in known}
    position = Position()
    for entry in known:
        if not entry.amount or entry.id in undone or entry.reverses_id in undone:
            continue
        item = OpenItem(entry, abs(entry.amount))
        if entry.amount > 0:
            position.charges[entry.id] = item
            position.unpaid.append(item)
            position.unpaid.sort(key=lambda each: each.entry.kind in last)
        else:
            position.unused.append(item)
        while position.unpaid and position.unused:
            charge, credit = position.unpaid[0], position.unused[0]
            amount = min(charge.open, credit.open)
            position.applications.append(Application(credit.entry.id, charge.entry.id, amount))
            for side, waiting in ((charge, position.unpaid), (credit, position.unused)):
                side.open -= amount
                if not side.open:
                    waiting.pop(0).settled_on = entry.effective_on
    return position
