"""Rows out as CSV, XLSX or JSON. People's text stays text, and decimals stay exact."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import IO, Any

from django.core.serializers.json import DjangoJSONEncoder

from utilitybo.money import decimals

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}
Rows = Iterable[Mapping[str, Any]]


class ExactEncoder(DjangoJSONEncoder):
    def default(self, value: Any) -> Any:
        return f"{value:f}" if isinstance(value, Decimal) else super().default(value)


def write_table(out: IO[bytes], columns: Sequence[str], rows: Rows, file_format: str) -> None:
    {"csv": _write_csv, "xlsx": _write_xlsx, "json": _write_json}[file_format](out, columns, rows)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return f"{value:f}"
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def _write_csv(out: IO[bytes], columns: Sequence[str], rows: Rows) -> None:
    text = io.TextIOWrapper(out, "utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(map(_csv_cell, columns))
    writer.writerows([_csv_cell(row[column]) for column in columns] for row in rows)
    text.detach()


def _write_json(out: IO[bytes], columns: Sequence[str], rows: Rows) -> None:
    out.write(b"[")
    for index, row in enumerate(rows):
        text = json.dumps({column: row[column] for column in columns}, cls=ExactEncoder, ensure_ascii=False)
        out.write((",\n" if index else "\n").encode() + text.encode())
    out.write(b"\n]\n")


def _write_xlsx(out: IO[bytes], columns: Sequence[str], rows: Rows) -> None:
    from openpyxl import Workbook  # Slow to import, and most reports are text.
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    sheet.freeze_panes = "A2"
    for place in range(1, len(columns) + 1):
        sheet.column_dimensions[get_column_letter(place)].width = 18

    def cell(value: Any) -> Any:
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value)
        if isinstance(value, str):
            made.data_type = "s"
        elif isinstance(value, Decimal):
            made.number_format = "#,##0." + "0" * max(2, decimals(value))
        return made

    sheet.append([cell(column) for column in columns])
    for row in rows:
        sheet.append([cell(row[column]) for column in columns])
    workbook.save(out)
