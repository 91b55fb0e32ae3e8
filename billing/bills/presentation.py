"""A bill as its readers see it. The PDF, the portal and the admin all draw on this, so they cannot disagree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from accounts.metering import Unit
from billing.bills.models import Bill, BillLine
from billing.bills.phrases import translator
from billing.bills.scanline import scan_line
from billing.bills.statements import CHART_PERIODS
from tariffs.vocabulary import Kind
from tariffs.wording import arithmetic
from utilitybo.money import total
from utilitybo.web.charts import Bar, bars

_SECTIONS: list[tuple[str, frozenset[Kind]]] = [
    ("gas", frozenset({Kind.FUEL, Kind.POOL_GAS})),
    ("other", frozenset({Kind.SERVICE})),
    ("taxes", frozenset({Kind.TAX})),
]


@dataclass(frozen=True)
class Row:
    line: BillLine
    description: str
    working: str
    source: str


@dataclass(frozen=True)
class Section:
    # delivery, gas, other or taxes: the templates have the words.
    name: str
    rows: list[Row]

    @property
    def total(self) -> Decimal:
        return total(row.line.amount for row in self.rows)


def sections(lines: Sequence[BillLine], say: Callable[[str], str]) -> list[Section]:
    found = {name: Section(name, []) for name in ("delivery", *(name for name, _ in _SECTIONS))}
    for line in lines:
        name = next(
            (name for name, kinds in _SECTIONS if line.kind in kinds), "other" if line.one_off_id else "delivery"
        )
        found[name].rows.append(
            Row(line, *map(say, (line.description, arithmetic(line.quantity, line.unit, line.rate), line.source)))
        )
    return [section for section in found.values() if section.rows]


def usage_chart(bill: Bill) -> list[Bar]:
    return bars([(date.fromisoformat(end), Decimal(therms), guess) for end, therms, guess in bill.printed["chart"]])


def bill_context(bill: Bill) -> dict[str, Any]:
    usage, say = list(bill.usage.all()), translator(bill.utility)
    activity = [[day, say(description), amount] for day, description, amount in bill.printed["activity"]]
    return {
        "bill": bill,
        "printed": bill.printed | {"activity": activity, "correction": say(bill.printed["correction"])},
        "sections": sections(list(bill.lines.all()), say),
        # The summary has room for a few short items. More get a table of their own.
        "activity_fits": 0 < len(activity) <= 3 and all(len(description) <= 28 for _, description, _ in activity),
        "usage": usage,
        "cubic_feet": total(row.measured.cubic_feet for row in usage if row.unit != Unit.THERM),
        "metered_therms": total(row.units * row.pressure_factor for row in usage if row.unit == Unit.THERM),
        "chart": (chart := usage_chart(bill)),
        # As many on every PDF, so that they share a layout.
        "chart_slots": [None] * (CHART_PERIODS - len(chart)) + [*chart],
        "levelling": -bill.deferred,
        "credit": -bill.amount_due if bill.amount_due < 0 else None,
        "scan_line": scan_line(bill.printed["account"], bill.amount_due),
    }
