"""Which charges are still open, worked out by replaying an account's entries. Pure: no database and no clock.

Nothing here is stored, so a payment that is entered late, moved or returned needs no allocation undone.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from utilitybo.money import ZERO, total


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
    """A charge that is not all paid, or a credit that is not all used."""

    entry: Movement
    # What is left of it, as a positive amount.
    open: Decimal
    settled_on: date | None = None

    def is_past_due(self, day: date) -> bool:
        return (self.entry.due_on or self.entry.effective_on) < day

    def reduce(self, amount: Decimal, day: date) -> None:
        self.open -= amount
        if not self.open:
            self.settled_on = day


@dataclass(frozen=True, slots=True)
class Application:
    """How much of one credit went to one charge."""

    credit_id: int
    charge_id: int
    amount: Decimal


@dataclass
class Position:
    """Where an account stands. At most one of `unpaid` and `unused` has anything in it."""

    # Every charge, paid or not, by its entry's id.
    charges: dict[int, OpenItem] = field(default_factory=dict)
    applications: list[Application] = field(default_factory=list)
    # Open charges, in the order in which they will be paid.
    unpaid: list[OpenItem] = field(default_factory=list)
    # Open credits, oldest first.
    unused: list[OpenItem] = field(default_factory=list)

    def past_due(self, day: date, leaving_out: Collection[str] = ()) -> Decimal:
        return total(item.open for item in self.unpaid if item.is_past_due(day) and item.entry.kind not in leaving_out)

    def open_of(self, entry_id: int) -> Decimal:
        """What is left to pay of one charge."""
        return self.charges[entry_id].open if entry_id in self.charges else ZERO


def replay(entries: Iterable[Movement], through: date = date.max, *, last: Collection[str] = ()) -> Position:
    """Where an account stands at the end of a day. Credits go to the oldest charge first, and `last` kinds last."""
    position = Position()
    for entry in _standing(entries, through):
        item = OpenItem(entry, abs(entry.amount))
        if entry.amount > 0:
            position.charges[entry.id] = item
            position.unpaid.append(item)
            position.unpaid.sort(key=lambda charge: charge.entry.kind in last)
        else:
            position.unused.append(item)
        _apply_credits(position, entry.effective_on)
    return position


def _standing(entries: Iterable[Movement], through: date) -> list[Movement]:
    """The entries up to a day, oldest first. One that has been reversed by then drops out, with its reversal."""
    known = [entry for entry in entries if entry.effective_on <= through]
    known.sort(key=lambda entry: (entry.effective_on, entry.id))
    undone = {entry.reverses_id for entry in known} & {entry.id for entry in known}
    return [entry for entry in known if entry.amount and entry.id not in undone and entry.reverses_id not in undone]


def _apply_credits(position: Position, day: date) -> None:
    while position.unpaid and position.unused:
        charge = position.unpaid[0]
        credit = position.unused[0]
        amount = min(charge.open, credit.open)
        position.applications.append(Application(credit.entry.id, charge.entry.id, amount))
        charge.reduce(amount, day)
        credit.reduce(amount, day)
        if not charge.open:
            position.unpaid.pop(0)
        if not credit.open:
            position.unused.pop(0)
