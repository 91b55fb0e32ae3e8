from collections.abc import Sequence

from billing.imports.kinds.base import Importer
from billing.plans.models import DegreeDays
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal
from utilitybo.tables.reader import Column, Row
from utilitybo.tables.values import parse_amount, parse_date


class Weather(Importer[DegreeDays]):
    title = "Degree days"
    permission = "plans.add_degreedays"

    def columns(self) -> list[Column]:
        return [
            Column("month", parse_date, True, ("date",), example="2026-01-01"),
            Column("actual", parse_amount, True, ("hdd", "degree days"), example="212"),
            Column("normal", parse_amount, True, example="240"),
        ]

    def convert(self, row: Row) -> DegreeDays:
        if not all(0 <= row[name] < 10**5 for name in ("actual", "normal")):
            raise Refusal("Degree days are from 0 to 99,999.")
        return DegreeDays(
            utility=self.utility, month=row["month"].replace(day=1), actual=row["actual"], normal=row["normal"]
        )

    def store(self, items: Sequence[DegreeDays]) -> list[Outcome[DegreeDays]]:
        known, outcomes = {each.month: (each.actual, each.normal) for each in self.utility.degree_days.all()}, []
        for each in items:
            new, given = each.month not in known, (each.actual, each.normal)
            same = known.setdefault(each.month, given) == given
            outcomes.append(Outcome(each, new, "" if same else f"{each} already has other figures."))
        DegreeDays.objects.bulk_create(each.record for each in outcomes if each.stored and each.record)
        return outcomes
