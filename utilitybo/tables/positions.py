"""Files with no header, whose fields are known by where they are: fixed-width, or separated."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import IO

from utilitybo.errors import Refusal
from utilitybo.tables.sources import BrokenLine, Layout, Lines, headed, layouts, text_layout

_SPAN = re.compile(r"(\d{1,4})-(\d{1,4})( cents)?", re.ASCII)


@dataclass(frozen=True)
class Span:
    start: int
    end: int
    # An amount written with no decimal point.
    in_cents: bool = False

    @classmethod
    def parse(cls, text: str) -> "Span":
        found = _SPAN.fullmatch(text)
        if not found or not 0 < int(found[1]) <= int(found[2]):
            raise Refusal(f'"{text}" is not a span of characters, such as 1-10 or "11-20 cents".')
        return cls(int(found[1]) - 1, int(found[2]), bool(found[3]))

    def cut(self, line: str) -> str:
        text = line[self.start : self.end].strip()
        return f"{text[:-2]}.{text[-2:]:0>2}" if self.in_cents and text.isdigit() else text


def column_number(text: str) -> int:
    if not re.fullmatch(r"[1-9]\d{0,2}", text, re.ASCII):
        raise Refusal(f'"{text}" is not the number of a column. The first is 1.')
    return int(text)


def fixed_width(file: IO[bytes], spans: Mapping[str, str], *, skip: int = 0, prefix: str = "") -> Layout:
    """Only the lines that start with `prefix` are rows, after the first `skip` lines."""
    cutters, source = [Span.parse(text) for text in spans.values()], text_layout(file)

    def rows() -> Lines:
        for number, [line] in source.lines():
            if number > skip and line.startswith(prefix):
                yield number, [span.cut(line) for span in cutters]

    return headed(list(spans), rows)


def numbered(file: IO[bytes], numbers: Mapping[str, str], *, skip: int = 0, prefix: str = "") -> Layout:
    places = [column_number(text) - 1 for text in numbers.values()]

    def wanted(layout: Layout) -> Lines:
        return ((n, cells) for n, cells in layout.lines() if n > skip and cells and cells[0].startswith(prefix))

    def width(layout: Layout) -> int:
        with suppress(BrokenLine):
            return max((len(cells) for _, cells in islice(wanted(layout), 20)), default=0)
        return 0

    source = max(layouts(file), key=width)

    def rows() -> Lines:
        for number, cells in wanted(source):
            yield number, [cells[place] if place < len(cells) else "" for place in places]

    return headed(list(numbers), rows, source.separator)
