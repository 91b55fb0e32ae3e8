"""Taking a file's rows through its importer, in one transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any

from django.db import transaction

from billing.imports.kinds.base import Importer
from utilitybo.batches import in_batches
from utilitybo.errors import Refusal, listed
from utilitybo.tables.reader import Row, Table

WARNINGS_KEPT = 20


@dataclass
class Tally:
    read: int = 0
    stored: int = 0
    skipped: int = 0
    problems: list[tuple[int, str]] = field(default_factory=list)
    # Each warning, and the lines that drew it.
    warnings: dict[str, list[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        return {"read": self.read, "stored": self.stored, "skipped": self.skipped, "rejected": len(self.problems)}

    @property
    def remarks(self) -> list[str]:
        said = [
            f"Line {lines[0]}" + (f" and {len(lines) - 1:,} more" if lines[1:] else "") + f": {warning}"
            for warning, lines in self.warnings.items()
        ]
        more = [f"There are {len(said) - WARNINGS_KEPT:,} more warnings."] if said[WARNINGS_KEPT:] else []
        return [*said[:WARNINGS_KEPT], *more, *self.notes]


@transaction.atomic
def read_file(
    importer: Importer[Any],
    file: IO[bytes],
    *,
    mapping: Mapping[str, str],
    constants: Mapping[str, str],
    dry_run: bool,
    skip_bad: bool,
) -> Tally:
    """Count what the sound rows would do. They are kept only if all are sound, or the bad ones may be skipped."""
    tally = Tally()
    try:
        table = Table(file, importer.columns(), mapping=mapping, constants=constants)
        for rows in in_batches(table, importer.batch_size):
            _take(importer, rows, tally)
    except Refusal as refusal:
        raise Refusal(f"{importer.file_name}{', ' if str(refusal).startswith('line ') else ': '}{refusal}") from refusal
    if table.unused_headers:
        tally.notes.append(f"These columns were not used: {listed(table.unused_headers)}.")
    if not tally.read:
        tally.notes.append("The file has a header, but no rows.")
    tally.notes += importer.finish()
    tally.problems.sort()
    if dry_run or (tally.problems and not skip_bad):
        transaction.set_rollback(True)
    return tally


def _take(importer: Importer[Any], rows: Sequence[Row], tally: Tally) -> None:
    tally.read += len(rows)
    items = {}
    for row in rows:
        try:
            if row.problems:
                raise Refusal(" ".join(row.problems))
            items[row.line] = importer.convert(row)
        except Refusal as refusal:
            tally.problems.append((row.line, str(refusal)))
    for line, outcome in zip(items, importer.store(list(items.values())), strict=True):
        if outcome.problem:
            tally.problems.append((line, outcome.problem))
            continue
        tally.stored += outcome.stored
        tally.skipped += not outcome.stored
        if outcome.warning:
            tally.warnings.setdefault(outcome.warning, []).append(line)
