"""Bar charts as plain data, which templates draw with CSS. They need no script, and print as they display."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any


@dataclass(frozen=True)
class Bar:
    label: Any
    value: Decimal
    # Of the tallest bar, from 0 to 100.
    height: int
    flagged: bool = False


def bars(points: Sequence[tuple[Any, Decimal, bool]]) -> list[Bar]:
    top = max((abs(value) for _, value, _ in points), default=0) or 1
    return [Bar(label, value, round(abs(value) * 100 / top), flagged) for label, value, flagged in points]
