"""What customers have really paid for a pool manager's gas, which the utility bills for it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import attrgetter

from django.conf import settings
from django.db.models import Q, QuerySet

from billing.bills.models import Bill
from billing.ledger.items import Movement, replay
from billing.ledger.models import Entry
from billing.ledger.queries import movements
from billing.transport.models import Supplier
from tariffs.vocabulary import Kind, Supply
from utilitybo.batches import grouped, in_batches
from utilitybo.db import sum_of
from utilitybo.money import ZERO, total

# These credits settle a bill, though no money came in.
_WRITE_OFFS = (Entry.Kind.WRITE_OFF, Entry.Kind.SMALL_BALANCE)


@dataclass
class Collected:
    """Dollars of a pool manager's gas."""

    billed: Decimal = ZERO
    paid: Decimal = ZERO
    written_off: Decimal = ZERO

    @property
    def unpaid(self) -> Decimal:
        return self.billed - self.paid - self.written_off


@dataclass(frozen=True)
class _BilledGas:
    """The pool manager's gas on one bill."""

    amount: Decimal
    # The bill's lines that a payment goes to first, such as its taxes.
    paid_first: Decimal

    def part_of(self, settled: Decimal) -> Decimal:
        """How much of the gas is covered, when this much of the bill is."""
        return min(max(settled - self.paid_first, ZERO), self.amount)


def collected(manager: Supplier, days: Sequence[date]) -> list[Collected]:
    """The totals from the manager's first day through each of these days, as the ledger now stands."""
    payment_order = manager.utility.rules_on(max(days)).payments.first
    kinds_paid_first = []
    if Kind.POOL_GAS in payment_order:
        kinds_paid_first = payment_order[: payment_order.index(Kind.POOL_GAS)]
    # A bill's gas belongs to whoever managed the pool on its closing date.
    bills = manager.utility.bills.filter(
        supply=Supply.POOL, ends__gt=manager.account.starts, ends__lte=manager.account.ends or date.max
    )
    account_ids = sorted(set(bills.values_list("account", flat=True)))

    totals = [Collected() for _ in days]
    for batch in in_batches(account_ids, settings.BATCH_SIZE):
        gas_by_entry = _gas_by_entry(bills.filter(account__in=batch), kinds_paid_first)
        for entries in movements(batch).values():
            for day, so_far in zip(days, totals, strict=True):
                _add_account(so_far, entries, day, gas_by_entry)
    return totals


def _gas_by_entry(bills: QuerySet[Bill], kinds_paid_first: Sequence[str]) -> dict[int, _BilledGas]:
    rows = bills.values_list("entry").annotate(
        gas=sum_of("lines__amount", Q(lines__kind=Kind.POOL_GAS)),
        paid_first=sum_of("lines__amount", Q(lines__kind__in=kinds_paid_first)),
    )
    return {entry_id: _BilledGas(amount=gas, paid_first=paid_first) for entry_id, gas, paid_first in rows}


def _add_account(
    totals: Collected, entries: Sequence[Movement], day: date, gas_by_entry: Mapping[int, _BilledGas]
) -> None:
    """Add one account's gas, as it stood on a day. A write-off that was later recovered counts as paid."""
    position = replay(entries, day)
    write_off_ids = {entry.id for entry in entries if entry.kind in _WRITE_OFFS}
    applications = grouped(position.applications, attrgetter("charge_id"))
    recoveries_left = total(
        item.entry.amount for item in position.charges.values() if item.entry.kind == Entry.Kind.RECOVERY
    )
    # A corrected bill may be in several parts.
    for entry_id, parts in grouped(position.charges.values(), attrgetter("entry.id")).items():
        written_off = total(applied.amount for applied in applications[entry_id] if applied.credit_id in write_off_ids)
        # Recoveries go to the charges that were written off, each in turn, whether or not they are for gas.
        recovered = min(recoveries_left, written_off)
        recoveries_left -= recovered
        gas = gas_by_entry.get(entry_id)
        if gas is None:
            continue
        settled = total(part.entry.amount - part.open for part in parts)
        paid = gas.part_of(settled - written_off + recovered)
        totals.billed += gas.amount
        totals.paid += paid
        totals.written_off += gas.part_of(settled) - paid
