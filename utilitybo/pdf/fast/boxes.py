"""Walking the boxes that WeasyPrint lays a page out in. They are its internals, which is why its version is capped."""

from collections.abc import Iterator
from typing import Any

from utilitybo.pdf.fast.markup import collapse

Box = Any
# The boxes around one, from the outermost in.
Ancestors = tuple[Box, ...]


def is_kind(box: Box, *class_names: str) -> bool:
    return type(box).__name__ in class_names


def has_text(box: Box) -> bool:
    return is_kind(box, "TextBox") and bool(collapse(box.text))


def walk(box: Box, ancestors: Ancestors = ()) -> Iterator[tuple[Box, Ancestors]]:
    """A box and everything inside it."""
    box = getattr(box, "_box", box)  # A positioned box is wrapped in a placeholder.
    yield box, ancestors
    for child in getattr(box, "children", ()):
        yield from walk(child, (*ancestors, box))


def boxes_in(outer: Box) -> list[Box]:
    """The box itself comes first."""
    return [box for box, _ in walk(outer)]
