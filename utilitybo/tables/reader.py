"""The one table reader: finds the header, matches it to the wanted columns, and yields rows of typed values."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any

from utilitybo.errors import Refusal, listed, suggest
from utilitybo.tables import sources, values

HEADER_SEARCH_LINES = 50
_TOTAL = re.compile(r"(grand |sub ?|batch |report )?totals?\b:?", re.IGNORECASE)
_COMMA_AND_THREE_DIGITS = re.compile(r"\D*\d{1,3},\d{3}\D*")


@dataclass(frozen=True)
class Column:
    name: str
    parse: Callable[[str], Any] = str
    required: bool = False
    synonyms: tuple[str, ...] = ()
    max_length: int = 200
    # The column must be there, but a row may leave it empty.
    blank: bool = False
    # A preview adds it up.
    summed: bool = False
    help: str = ""
    example: str = ""


@dataclass(frozen=True)
class Row:
    """A row's parsed values by column name (None where empty), or what is wrong with it."""

    line: int
    cells: list[str]
    values: dict[str, Any]
    problems: list[str]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]


def _key(header: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", header).casefold()))


def _tidy(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", cell).replace("\ufeff", "").replace("\u200b", "").split())
    kept_as_text = re.fullmatch(r'="(.*)"', text)  # How exports stop Excel from dropping leading zeros.
    return kept_as_text[1] if kept_as_text else text


class Table:
    """`mapping` names the header of a column; `constants` give a column one value in every row."""

    def __init__(
        self,
        source: IO[bytes] | sources.Layout,
        columns: Sequence[Column],
        *,
        mapping: Mapping[str, str] | None = None,
        constants: Mapping[str, str] | None = None,
        date_format: str = "",
    ) -> None:
        self.columns, self.date_format = columns, date_format
        self.mapping = self._by_column(mapping or {})
        self.constants = self._by_column(constants or {})
        if both := self.mapping.keys() & self.constants.keys():
            raise Refusal(f"{listed(sorted(both))} cannot both come from a column and be set to one value.")
        layouts = [source] if isinstance(source, sources.Layout) else sources.layouts(source)
        self._layout, self.header_line, self.headers = self._find_header(layouts)
        self.places = self._place_columns()

    @property
    def unused_headers(self) -> list[str]:
        return [header for place, header in enumerate(self.headers) if header and place not in self.places.values()]

    def __iter__(self) -> Iterator[Row]:
        for line, raw in self._layout.lines():
            cells = [_tidy(cell).strip("\x1a") for cell in raw]
            filled = [cell for cell in cells if cell]
            if line <= self.header_line or not filled or filled == [header for header in self.headers if header]:
                continue
            row = self._parse(line, cells)
            if not self._is_total(row, filled):
                yield row

    def _is_total(self, row: Row, filled: list[str]) -> bool:
        """It has such a label, and is no whole row besides: a customer may well be "Total Fitness"."""
        if not any(map(_TOTAL.match, filled)):
            return False
        lacking = any(each.required and row.values.get(each.name) is None for each in self.columns)
        numbered = [
            row.values.get(each.name) or ""
            for each in self.columns
            if each.parse is values.parse_identifier and each.required
        ]
        sparse = len(filled) <= max(2, len(self.headers) // 3)
        labelled = any(map(_TOTAL.fullmatch, filled)) or (sparse and _TOTAL.match(filled[0]))
        return any(map(_TOTAL.match, numbered)) or bool(labelled and lacking)

    def _by_column(self, given: Mapping[str, str]) -> dict[str, str]:
        names = {_key(column.name): column.name for column in self.columns}
        for name in given:
            if _key(name) not in names:
                raise Refusal(f"this kind of file has no field {name}. {suggest(name, names.values())}")
        return {names[_key(name)]: value for name, value in given.items()}

    def _matches(self, column: Column, headers: list[str]) -> list[int]:
        """The places whose header is the column's own name or, failing that, one of its synonyms."""
        if column.name in self.constants:
            return []
        keys = [_key(header) for header in headers]
        if column.name in self.mapping:
            return [place for place, key in enumerate(keys) if key == _key(self.mapping[column.name])]
        taken = set(map(_key, self.mapping.values()))
        for names in ({_key(column.name)}, set(map(_key, column.synonyms))):
            if places := [place for place, key in enumerate(keys) if key in names - taken]:
                return places
        return []

    def _find_header(self, layouts: list[sources.Layout]) -> tuple[sources.Layout, int, list[str]]:
        candidates = []
        for layout in layouts:
            with suppress(sources.BrokenLine):  # Under a wrong separator, quotes need not pair up.
                for line, raw in islice(layout.lines(), HEADER_SEARCH_LINES):
                    headers = [_tidy(cell) for cell in raw]
                    found = [column for column in self.columns if self._matches(column, headers)]
                    score = (sum(column.required for column in found), len(found))
                    candidates.append((score, layout, line, headers))
        best = max(candidates, key=lambda candidate: candidate[0], default=None)
        if best is None or best[0] == (0, 0):
            wanted = [
                self.mapping.get(c.name, c.name) for c in self.columns if c.required and c.name not in self.constants
            ]
            raise Refusal(f"no header row was found. It needs the columns {listed(wanted)}.")
        score, layout, line, headers = best
        if not layout.separator and any(c[0] == score and c[1] is not layout for c in candidates):
            raise Refusal("more than one sheet holds such a table. Import them as separate files.")
        return layout, line, headers

    def _place_columns(self) -> dict[str, int]:
        places, missing = {}, []
        for column in self.columns:
            found = self._matches(column, self.headers)
            if len(found) > 1:
                rivals = listed([f'"{self.headers[place]}"' for place in found], "or")
                raise Refusal(f"line {self.header_line}: {column.name} could be {rivals}. Map it, or rename one.")
            if found:
                places[column.name] = found[0]
            elif column.name in self.mapping:
                missing.append(f'"{self.mapping[column.name]}"')
            elif column.required and column.name not in self.constants:
                missing.append(column.name)
        if missing:
            raise Refusal(
                f"line {self.header_line}: there is no column for {listed(missing)}. The header has "
                f"{listed(filter(None, self.headers))}. Map a field to another header, or set it to one value."
            )
        return places

    def _parse(self, line: int, cells: list[str]) -> Row:
        parsed: dict[str, Any] = {}
        problems = []
        if any(cells[len(self.headers) :]):
            problems.append("it has more cells than the header. Is there a separator inside an unquoted value?")
        for column in self.columns:
            place = self.places.get(column.name, len(cells))
            text = cells[place] if place < len(cells) else self.constants.get(column.name, "")
            try:
                parsed[column.name] = self._value(column, text)
            except values.DayFirstDate as evidence:
                # The file's other dates, such as 01/02, would be misread, so no row can be trusted.
                raise Refusal(f"line {line}: {column.name}: {evidence}") from evidence
            except Refusal as refusal:
                problems.append(f"{column.name}: {refusal}")
        return Row(line, cells, parsed, problems)

    def _value(self, column: Column, text: str) -> Any:
        if not text:
            if column.required and not column.blank:
                raise Refusal("it is empty.")
            return None
        if len(text) > column.max_length:
            raise Refusal(f"it is longer than {column.max_length} characters.")
        if not text.isprintable() and any(unicodedata.category(letter) == "Cc" for letter in text):
            raise Refusal("it holds a control character.")
        numeric = column.parse in (values.parse_decimal, values.parse_amount, values.parse_whole)
        if numeric and self._layout.separator == ";" and _COMMA_AND_THREE_DIGITS.fullmatch(text):
            raise Refusal(f'in a file with semicolons, "{text}" could be thousands or decimals. Leave out the comma.')
        if self.date_format and column.parse is values.parse_date and column.name not in self.constants:
            return values.parse_date_as(text, self.date_format)
        return column.parse(text)
