from collections.abc import Sequence

from django.utils import timezone

from accounts.models import PastUsage, Read
from accounts.operations.history import NewUsage, store_usage
from accounts.operations.reads import ENTERED_TYPES, NewRead, check_reads, store_reads
from billing.imports.kinds.base import Importer, one_of
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal, counted
from utilitybo.tables.reader import Column, Row
from utilitybo.tables.values import parse_date, parse_decimal, parse_identifier, parse_whole

_METER = Column("meter", parse_identifier, True, ("meter number", "meter no", "meter id"), 30, example="M1001")
_TYPES = {
    "a": "actual",
    "act": "actual",
    "e": "estimated",
    "est": "estimated",
    "estimate": "estimated",
    "c": "customer",
}


class Reads(Importer[NewRead]):
    title = "Meter reads"
    permission = "accounts.add_read"

    def columns(self) -> list[Column]:
        return [
            _METER,
            Column("date", parse_date, True, ("read date", "reading date", "date read"), example="2026-02-01"),
            Column("reading", parse_whole, True, ("read", "meter read", "meter reading", "index"), example="47"),
            Column("type", one_of(ENTERED_TYPES, "type of read", _TYPES), synonyms=("read type",), example="actual"),
        ]

    def convert(self, row: Row) -> NewRead:
        if self.by and row["date"] > timezone.localdate():
            raise Refusal(f"A read cannot be dated in the future ({row['date']}).")
        return NewRead(row["meter"], row["date"], row["reading"], row["type"] or Read.Type.ACTUAL)

    def store(self, items: Sequence[NewRead]) -> list[Outcome[Read]]:
        return store_reads(utility=self.utility, reads=items, by=self.by)

    def finish(self) -> list[str]:
        held = check_reads(utility=self.utility)
        return [f"{counted(held, 'read')} held for review, under Reads in the admin."] if held else []


class Usage(Importer[NewUsage]):
    title = "Usage history from an earlier system"
    permission = "accounts.add_pastusage"

    def columns(self) -> list[Column]:
        return [
            _METER,
            Column("from", parse_date, True, ("start", "start date", "from date"), example="2025-12-01"),
            Column("to", parse_date, True, ("end", "end date", "to date"), example="2026-01-01"),
            Column("therms", parse_decimal, True, ("usage therms", "therms used"), example="52.4"),
        ]

    def convert(self, row: Row) -> NewUsage:
        return NewUsage(row["meter"], row["from"], row["to"], row["therms"])

    def store(self, items: Sequence[NewUsage]) -> list[Outcome[PastUsage]]:
        return store_usage(utility=self.utility, usage=items)
