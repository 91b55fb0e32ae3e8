"""Files with no header, whose fields are known by where they are: fixed-width, or separated."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import IO

from utilitybo.errors import Refusal
from utilitybo.tables.sources import BrokenLine, Layout, Lines, headed, layouts, text_layout

_SPAN = re.compile(r"(?P<first>\d{1,4})-(?P<last>\d{1,4})(?P<cents> cents)?", re.ASCII)
# How many rows are looked at, to tell which separator a file has.
_SAMPLE_ROWS = 20


@dataclass(frozen=True)
class Span:
    """Where a field is on a fixed-width line, as a slice."""

    start: int
    end: int
    # An amount written with no decimal point.
    in_cents: bool = False

    @classmethod
    def parse(cls, text: str) -> "Span":
        """Read "1-10" or "11-20 cents", which count from 1 and include both ends."""
        match = _SPAN.fullmatch(text)
        if not match or not 0 < int(match["first"]) <= int(match["last"]):
            raise Refusal(f'"{text}" is not a span of characters, such as 1-10 or "11-20 cents".')
        return cls(start=int(match["first"]) - 1, end=int(match["last"]), in_cents=bool(match["cents"]))

    def cut(self, line: str) -> str:
        text = line[self.start : self.end].strip()
        if self.in_cents and text.isdigit():
            return f"{text[:-2]}.{text[-2:]:0>2}"
        return text


def column_number(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,2}", text, re.ASCII):
        raise Refusal(f'"{text}" is not the number of a column. The first is 1.')
    return int(text)


def fixed_width(file: IO[bytes], spans: Mapping[str, str], *, skip: int = 0, prefix: str = "") -> Layout:
    """`spans` gives each field's characters. After `skip` lines, each line that starts with `prefix` is a row."""
    parsed_spans = [Span.parse(text) for text in spans.values()]
    source = text_layout(file)

    def rows() -> Lines:
        for number, [line] in source.lines():
            if number > skip and line.startswith(prefix):
                yield number, [span.cut(line) for span in parsed_spans]

    return headed(list(spans), rows)


def numbered(file: IO[bytes], numbers: Mapping[str, str], *, skip: int = 0, prefix: str = "") -> Layout:
    """`numbers` gives each field's column. After `skip` lines, each line that starts with `prefix` is a row."""
    places = [column_number(text) - 1 for text in numbers.values()]

    def wanted_lines(layout: Layout) -> Lines:
        for number, cells in layout.lines():
            if number > skip and cells and cells[0].startswith(prefix):
                yield number, cells

    def column_count(layout: Layout) -> int:
        sample = islice(wanted_lines(layout), _SAMPLE_ROWS)
        try:
            return max((len(cells) for _, cells in sample), default=0)
        except BrokenLine:
            return 0

    # With no header to go by, the right separator is the one that gives the most columns.
    source = max(layouts(file), key=column_count)

    def rows() -> Lines:
        for number, cells in wanted_lines(source):
            yield number, [cells[place] if place < len(cells) else "" for place in places]

    return headed(list(numbers), rows, source.separator)
