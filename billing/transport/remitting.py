"""What customers have really paid for a pool manager's gas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.db.models import Q

from billing.ledger.items import Movement, Position, replay
from billing.ledger.models import Entry
from billing.ledger.queries import movements
from billing.transport.models.suppliers import Supplier
from tariffs.vocabulary import Kind, Supply
from utilitybo.batches import grouped, in_batches
from utilitybo.db import sum_of
from utilitybo.money import ZERO, total

_NOT_MONEY = (Entry.Kind.WRITE_OFF, Entry.Kind.SMALL_BALANCE)


@dataclass
class Collected:
    billed: Decimal = ZERO
    paid: Decimal = ZERO
    written_off: Decimal = ZERO


def collected(manager: Supplier, days: Sequence[date]) -> list[Collected]:
    """From the manager's first day through each of these, as the ledger now stands."""
    first = manager.utility.rules.payments.first
    ahead = first[: first.index(Kind.POOL_GAS)] if Kind.POOL_GAS in first else []
    served = {"ends__gt": manager.account.starts, "ends__lte": manager.account.ends or date.max}
    bills: Any = manager.utility.bills.filter(supply=Supply.POOL, **served)
    sums = [Collected() for _ in days]
    for ids in in_batches(sorted(set(bills.values_list("account", flat=True))), 500):
        rows = bills.filter(account__in=ids).values_list("entry")
        rows = rows.annotate(
            before=sum_of("lines__amount", Q(lines__kind__in=ahead)),
            gas=sum_of("lines__amount", Q(lines__kind=Kind.POOL_GAS)),
        )
        parts = {entry: (before, gas) for entry, before, gas in rows}
        for entries in movements(ids).values():
            for day, so_far in zip(days, sums, strict=True):
                _add(so_far, entries, replay(entries, day), parts)
    return sums


def _add(
    sums: Collected, entries: Sequence[Movement], standing: Position, parts: Mapping[int, tuple[Decimal, Decimal]]
) -> None:
    forgiving = {entry.id for entry in entries if entry.kind in _NOT_MONEY}
    recovered = total(item.entry.amount for item in standing.charges.values() if item.entry.kind == Entry.Kind.RECOVERY)
    applied = grouped(standing.applications, attrgetter("charge_id"))
    for pk, item in standing.charges.items():
        forgiven = total(each.amount for each in applied[pk] if each.credit_id in forgiving)
        back = min(recovered, forgiven)
        recovered -= back
        if pk in parts:
            before, gas = parts[pk]
            settled = item.entry.amount - item.open
            paid, cleared = (min(max(amount - before, ZERO), gas) for amount in (settled - forgiven + back, settled))
            sums.billed, sums.paid, sums.written_off = (
                sums.billed + gas,
                sums.paid + paid,
                sums.written_off + cleared - paid,
            )
