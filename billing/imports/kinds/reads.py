from collections.abc import Sequence

from django.utils import timezone

from accounts.models import Read
from accounts.operations.reads import ENTERED_TYPES, NewRead, check_reads, store_reads
from billing.imports.kinds.base import Importer, one_of
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal, counted
from utilitybo.tables.reader import Column, Row
from utilitybo.tables.values import parse_date, parse_identifier, parse_whole

METER = Column(
    "meter",
    parse_identifier,
    True,
    ("meter number", "meter no", "meter id", "meter serial", "serial number"),
    30,
    example="M1001",
)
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
            METER,
            Column(
                "date",
                parse_date,
                True,
                ("read date", "reading date", "date read", "date of read", "end date"),
                example="2026-02-01",
            ),
            Column(
                "reading",
                parse_whole,
                True,
                ("read", "meter read", "meter reading", "index", "current read", "current reading"),
                example="47",
            ),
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
