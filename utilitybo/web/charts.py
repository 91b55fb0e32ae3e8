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
    # The heights of figures to compare it with, drawn as lines across it.
    marks: tuple[int, ...] = ()


def whole(value: Decimal) -> str:
    """Short enough to stand on a narrow bar."""
    for size, suffix in ((10**6, "M"), (10**3, "k")):
        if abs(value) >= 10 * size:
            return f"{half_up(value / size, 0)}{suffix}"
    return f"{half_up(value, 0):,}"


def bars(points: Sequence[tuple[Any, Decimal, bool]], caption: Callable[[Decimal], str] = whole) -> list[Bar]:
    top = max((abs(value) for _, value, _ in points), default=0) or 1
    return [Bar(label, value, round(abs(value) * 100 / top), flag, caption(value)) for label, value, flag in points]


def bars_against(points: Sequence[tuple[Any, Decimal, Sequence[Decimal]]]) -> list[Bar]:
    """Each point is a label, its value, and one or two figures to compare it with."""
    top = max((figure for _, value, others in points for figure in (value, *others)), default=0) or 1

    def height(figure: Decimal) -> int:
        return max(round(figure * 100 / top), 0)

    return [
        Bar(label, value, height(value), caption=whole(value) if value else "", marks=tuple(map(height, others)))
        for label, value, others in points
    ]
