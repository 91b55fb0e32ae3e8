"""Taking a file's rows through its importer, in one transaction and in flat memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import IO, Any, TypedDict

from django.db import transaction

from billing.imports.kinds import KINDS
from billing.imports.kinds.base import Importer
from billing.imports.models import ImportBatch, SavedMapping
from utilitybo.batches import in_batches
from utilitybo.errors import Refusal, listed
from utilitybo.money import ZERO
from utilitybo.tables import positions
from utilitybo.tables.reader import Row, Table
from utilitybo.tables.writer import write_table

WARNINGS_KEPT = 20
PROBLEMS_KEPT = 10_000
SAMPLE_ROWS = 5


class Preview(TypedDict):
    # Each field that was found, and where.
    sources: list[list[str]]
    sample: list[list[Any]]
    # Of the sound rows.
    totals: dict[str, Decimal]


@dataclass
class Tally:
    read: int = 0
    stored: int = 0
    skipped: int = 0
    rejected: int = 0
    problems: list[tuple[int, str]] = field(default_factory=list)
    # Each warning, the first line that drew it, and how many did.
    warnings: dict[str, tuple[int, int]] = field(default_factory=dict)
    other_warnings: int = 0
    notes: list[str] = field(default_factory=list)
    preview: Preview = field(default_factory=lambda: Preview(sources=[], sample=[], totals={}))

    @property
    def counts(self) -> dict[str, int]:
        return {"read": self.read, "stored": self.stored, "skipped": self.skipped, "rejected": self.rejected}

    @property
    def remarks(self) -> list[str]:
        said = [
            f"Line {line}" + (f" and {count - 1:,} more" if count > 1 else "") + f": {warning}"
            for warning, (line, count) in self.warnings.items()
        ]
        return [*said, *[f"There are {self.other_warnings:,} more warnings."] * bool(self.other_warnings), *self.notes]

    def warn(self, line: int, warning: str) -> None:
        if warning in self.warnings or len(self.warnings) < WARNINGS_KEPT:
            first, count = self.warnings.get(warning, (line, 0))
            self.warnings[warning] = first, count + 1
        else:
            self.other_warnings += 1


def open_table(importer: Importer[Any], file: IO[bytes], batch: ImportBatch) -> Table:
    saved = batch.saved_mapping or SavedMapping(kind=batch.kind)
    if saved.kind != batch.kind:
        raise Refusal(f"the mapping {saved.name} is for {saved.kind}, not {batch.kind}.")
    places, constants = saved.places | batch.mapping, saved.constants | batch.constants
    if saved.shape == SavedMapping.Shape.HEADED:
        source = importer.layout(file) or file
    else:
        by_position = positions.fixed_width if saved.shape == SavedMapping.Shape.FIXED else positions.numbered
        source, places = by_position(file, places, skip=saved.skip_lines, prefix=saved.prefix), {}
    table = Table(source, importer.columns(), mapping=places, constants=constants, date_format=saved.date_format)
    importer.check_table(table)
    return table


@transaction.atomic
def read_file(
    batch: ImportBatch, file: IO[bytes], *, dry_run: bool, rejects: IO[bytes], tick: Callable[[int], object]
) -> Tally:
    """Count what the sound rows would do. They are kept only if all are sound, or the bad ones may be skipped."""
    importer, tally = KINDS[batch.kind](batch.utility, batch.name, batch.created_by), Tally()

    def bad_rows(headers: Sequence[str]) -> Iterator[dict[str, Any]]:
        for rows in in_batches(table, importer.batch_size):
            for row, cause in _take(importer, table, rows, tally):
                yield dict(zip(headers, [*(row.cells + [""] * width)[:width], row.line, cause], strict=True))
            tick(tally.read)

    try:
        table = open_table(importer, file, batch)
        width = len(table.headers)
        tally.preview["sources"] = [[name, table.headers[place]] for name, place in table.places.items()]
        tally.preview["sources"] += [[name, f"always {value}"] for name, value in table.constants.items()]
        # The bad rows keep their own headers, so that they can be put right and imported as they are.
        headers = [name + " " * table.headers[:place].count(name) for place, name in enumerate(table.headers)]
        headers += ["Line in " + batch.name, "Why it was rejected"]
        write_table(rejects, headers, bad_rows(headers), "csv")
    except Refusal as refusal:
        raise Refusal(f"{batch.name}{', ' if str(refusal).startswith('line ') else ': '}{refusal}") from refusal
    if table.unused_headers:
        tally.notes.append(f"These columns were not used: {listed(table.unused_headers)}.")
    if not tally.read:
        tally.notes.append("The file has no rows.")
    tally.notes += [*importer.notes, *importer.finish()]
    if dry_run or (tally.rejected and not batch.skip_bad):
        transaction.set_rollback(True)
    return tally


def _take(importer: Importer[Any], table: Table, rows: Sequence[Row], tally: Tally) -> list[tuple[Row, str]]:
    """Store a batch, and return its bad rows."""
    sound, items, bad = [], [], []
    for row in rows:
        try:
            if row.problems:
                raise Refusal(" ".join(row.problems))
            items.append(importer.convert(row))
            sound.append(row)
        except Refusal as refusal:
            bad.append((row, str(refusal)))
    summed, preview = [column.name for column in table.columns if column.summed], tally.preview
    for row, outcome in zip(sound, importer.store(items), strict=True):
        if outcome.problem:
            bad.append((row, outcome.problem))
            continue
        tally.stored += outcome.stored
        tally.skipped += not outcome.stored
        if outcome.warning:
            tally.warn(row.line, outcome.warning)
        if len(preview["sample"]) < SAMPLE_ROWS:
            preview["sample"].append([row[name] for name, _ in preview["sources"]])
        for name in summed:
            if row[name] is not None:
                preview["totals"][name] = preview["totals"].get(name, ZERO) + row[name]
    bad.sort(key=lambda each: each[0].line)
    tally.read, tally.rejected = tally.read + len(rows), tally.rejected + len(bad)
    tally.problems += [(row.line, cause) for row, cause in bad[: PROBLEMS_KEPT - len(tally.problems)]]
    return bad
