"""Bar charts as plain data, which templates draw with CSS. They need no script, and print as they display."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from utilitybo.money import half_up


@dataclass(frozen=True)
class Bar:
    label: Any
    value: Decimal
    # Of the tallest bar, from 0 to 100.
    height: int
    flagged: bool = False
    caption: str = ""


def whole(value: Decimal) -> str:
    """Short enough to stand on a narrow bar."""
    for size, suffix in ((10**6, "M"), (10**3, "k")):
        if abs(value) >= 10 * size:
            return f"{half_up(value / size, 0)}{suffix}"
    return f"{half_up(value, 0):,}"


def bars(points: Sequence[tuple[Any, Decimal, bool]], caption: Callable[[Decimal], str] = whole) -> list[Bar]:
    top = max((abs(value) for _, value, _ in points), default=0) or 1
    return [Bar(label, value, round(abs(value) * 100 / top), flag, caption(value)) for label, value, flag in points]
