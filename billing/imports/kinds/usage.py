from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from typing import IO

from django.utils import timezone

from accounts.greenbutton import reading as greenbutton
from accounts.models import PastUsage
from accounts.operations.history import NewUsage, store_usage
from accounts.usage import heat_near
from billing.imports.kinds.base import Importer, one_of
from billing.imports.kinds.reads import METER
from tariffs import rating
from tariffs.queries import load_book
from tariffs.vocabulary import BTU_PER_THERM
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal
from utilitybo.periods import DAY
from utilitybo.tables.reader import Column, Row, Table
from utilitybo.tables.sources import Layout, headed, opening_text
from utilitybo.tables.values import parse_date, parse_decimal, parse_whole

_CUBIC_FEET = {
    "cubic feet": Decimal(1),
    "ccf": Decimal(100),
    "mcf": Decimal(1000),
    "cubic metres": Decimal("35.3146667"),
}
_THERMS = {"therms": Decimal(1), "dth": Decimal(10)}
_UNITS = {"therm": "therms", "thm": "therms", "cf": "cubic feet", "m3": "cubic metres", "cubic meters": "cubic metres"}


class Usage(Importer[NewUsage]):
    title = "Usage history from an earlier system"
    permission = "accounts.add_pastusage"

    @cached_property
    def book(self) -> rating.Book:
        return load_book(self.utility)

    def columns(self) -> list[Column]:
        starts, ends = (
            ("start", "start date", "from date", "period start"),
            ("end", "end date", "to date", "period end"),
        )
        used = ("usage therms", "therms used", "usage", "consumption", "billed therms")
        return [
            METER,
            Column("from", parse_date, synonyms=starts, example="2025-12-01"),
            Column("to", parse_date, True, ends, example="2026-01-01"),
            Column("therms", parse_decimal, True, used, summed=True, example="52.4"),
            Column("unit", one_of([*_THERMS, *_CUBIC_FEET], "unit", _UNITS), synonyms=("units", "uom")),
            Column("days", parse_whole, synonyms=("days in bill", "billing days", "number of days")),
        ]

    def layout(self, file: IO[bytes]) -> Layout | None:
        if not greenbutton.is_xml(opening_text(file)):
            return None
        file.seek(0)
        found = greenbutton.read(file.read(greenbutton.LARGEST_FILE + 1), timezone.get_current_timezone())
        rows = [[str(each.period.start), str(each.period.end), f"{each.quantity:f}", each.unit] for each in found]
        return headed(["from", "to", "therms", "unit"], lambda: enumerate(rows, start=1))

    def check_table(self, table: Table) -> None:
        given = table.places.keys() | table.constants.keys()
        if not given & {"from", "days"}:
            raise Refusal("there is no column for from, nor one for days.")
        header = table.headers[table.places["therms"]] if "therms" in table.places else "therms"
        if "therm" not in header.casefold() and not ("unit" in given or "therms" in table.mapping):
            raise Refusal(
                f'nothing says what unit "{header}" is in. Add a column for it, or set unit=therms or unit=ccf.'
            )

    def convert(self, row: Row) -> NewUsage:
        ends, unit = row["to"], row["unit"] or "therms"
        if not (row["from"] or 0 < (row["days"] or 0) < 1000):
            raise Refusal("from: it is empty.")
        each = _THERMS.get(unit) or _CUBIC_FEET[unit] * heat_near(self.book, ends) / BTU_PER_THERM
        if unit in _CUBIC_FEET and not self.notes:
            self.notes.append("Volumes became therms at the nearest BTU on file or, with none, at 1,000.")
        return NewUsage(row["meter"], row["from"] or ends - DAY * row["days"], ends, row["therms"] * each)

    def store(self, items: Sequence[NewUsage]) -> list[Outcome[PastUsage]]:
        return store_usage(utility=self.utility, usage=items)
