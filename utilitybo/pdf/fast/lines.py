"""Which lines of a layout can take other text without moving anything else."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from utilitybo.pdf.fast.boxes import Ancestors, Box, boxes_in, has_text, is_kind, walk
from utilitybo.pdf.fast.matching import TextMatch

# For each alignment, the share of a line's growth that goes to its left.
_LEFTWARD_SHARE = {"left": 0.0, "start": 0.0, "center": 0.5, "right": 1.0, "end": 1.0}
_SIDES = ("top", "right", "bottom", "left")
# Widths that differ by less than these, in CSS pixels, differ only by rounding.
_ROUNDING_OF_A_RUN = 0.05
_ROUNDING_OF_A_LINE = 0.2


class Face(NamedTuple):
    """What decides a character's glyph."""

    family: tuple[str, ...]
    weight: int
    style: str
    numerals: str

    @classmethod
    def of(cls, style: Any) -> "Face":
        numerals = style["font_variant_numeric"]
        return cls(
            family=tuple(style["font_family"]),
            weight=style["font_weight"],
            style=style["font_style"],
            numerals=numerals if isinstance(numerals, str) else " ".join(numerals),
        )


@dataclass(frozen=True)
class TextRun:
    """One of the document's texts, where it was drawn. Lengths are in CSS pixels."""

    text_number: int
    page_number: int
    x: float
    baseline: float
    width: float
    font_size: float
    face: Face
    # The spaces that part it from its neighbors.
    space_before: str
    space_after: str


@dataclass(frozen=True)
class TextLine:
    runs: list[TextRun]
    # The share of any growth that goes to the left.
    leftward_share: float
    # How much wider it may get. None: the layout follows its width, which must stay.
    room: float | None

    def can_grow_by(self, growth: float) -> bool:
        if self.room is None:
            return abs(growth) <= _ROUNDING_OF_A_RUN * len(self.runs) + _ROUNDING_OF_A_LINE
        return growth <= self.room - _ROUNDING_OF_A_RUN


def rewritable_lines(pages: Sequence[Box], match: TextMatch) -> list[TextLine]:
    lines = []
    for page_number, page in enumerate(pages):
        floats = [box for box in boxes_in(page)[1:] if box.is_floated()]
        for box, ancestors in walk(page):
            if is_kind(box, "LineBox") and _is_rewritable(box, ancestors, floats, match):
                lines.append(_text_line(box, ancestors, page_number, match))
    return lines


def changeable_texts(lines: Sequence[TextLine], match: TextMatch) -> set[int]:
    """The title, and each text that is shown on these lines and on no other."""
    times_shown = Counter(match.text_of_box.values())
    times_rewritable: Counter[int] = Counter()
    for line in lines:
        times_rewritable.update(run.text_number for run in line.runs)
    return {number for number, times in times_rewritable.items() if times == times_shown[number]} | match.title_texts


def _is_rewritable(line: Box, ancestors: Ancestors, floats: Sequence[Box], match: TextMatch) -> bool:
    boxes = boxes_in(line)
    return (
        all(_is_plain(box) for box in boxes)
        and all(_shows_a_whole_text(box, match) for box in boxes if has_text(box))
        and not _is_wrapped(line, block=ancestors[-1])
        and line.style["text_align_all"] in _LEFTWARD_SHARE
        and not any(_is_beside(line, ancestors, floated) for floated in floats)
    )


def _is_plain(box: Box) -> bool:
    """Whether it is ordinary text, or markup that draws nothing of its own."""
    style = box.style
    if style["text_decoration_line"] != "none" or style["visibility"] != "visible" or style["direction"] != "ltr":
        return False
    if is_kind(box, "TextBox"):
        is_spaced = style["letter_spacing"] != "normal" or style["word_spacing"]
        return not is_spaced and style["font_variant_caps"] == "normal"
    if is_kind(box, "InlineBox"):
        has_border = any(style[f"border_{side}_width"] for side in _SIDES)
        return not has_border and not style["background_color"].alpha and style["position"] == "static"
    return is_kind(box, "LineBox")


def _shows_a_whole_text(box: Box, match: TextMatch) -> bool:
    # A text of only no-break spaces is not drawn, so there would be nothing to write over.
    return id(box) in match.text_of_box and bool(box.text.strip())


def _is_wrapped(line: Box, block: Box) -> bool:
    """Whether it, or the line before it, ends for lack of room. Other text could wrap somewhere else."""
    place = block.children.index(line)
    for neighbor in block.children[max(place - 1, 0) : place + 1]:
        ends_with_a_break = any(box.element_tag == "br" for box in boxes_in(neighbor))
        if neighbor is not block.children[-1] and not ends_with_a_break:
            return True
    return False


def _is_beside(line: Box, ancestors: Ancestors, floated: Box) -> bool:
    """Whether a float takes some of the line's room."""
    if floated in ancestors:
        return False
    block = ancestors[-1]
    left = max(block.content_box_x(), floated.position_x)
    right = min(block.content_box_x() + block.width, floated.position_x + floated.margin_width())
    if right - left <= 0.1:
        return False
    top = max(line.position_y, floated.position_y)
    bottom = min(line.position_y + line.height, floated.position_y + floated.margin_height())
    return bool(bottom > top)


def _is_sized_by_content(box: Box) -> bool:
    has_auto_width = box.style["width"] == "auto"
    if is_kind(box, "TableBox", "InlineTableBox"):
        return bool(has_auto_width or box.style["table_layout"] != "fixed")
    if is_kind(box, "FlexBox", "InlineFlexBox", "GridBox", "InlineGridBox"):
        return True
    if not has_auto_width:
        return False
    return bool(box.is_floated() or box.is_absolutely_positioned() or is_kind(box, "InlineBlockBox", "MarginBox"))


def _text_line(line: Box, ancestors: Ancestors, page_number: int, match: TextMatch) -> TextLine:
    block = ancestors[-1]
    must_keep_its_width = any(_is_sized_by_content(box) for box in reversed(ancestors)) or line.width > block.width
    return TextLine(
        runs=[_text_run(box, match.text_of_box[id(box)], page_number) for box in boxes_in(line) if has_text(box)],
        leftward_share=_LEFTWARD_SHARE[line.style["text_align_all"]],
        room=None if must_keep_its_width else block.width - line.width,
    )


def _text_run(box: Box, text_number: int, page_number: int) -> TextRun:
    return TextRun(
        text_number=text_number,
        page_number=page_number,
        x=box.position_x,
        baseline=box.position_y + box.baseline,
        width=box.width,
        font_size=box.style["font_size"],
        face=Face.of(box.style),
        space_before=" " if box.text.startswith(" ") else "",
        space_after=" " if box.text.endswith(" ") else "",
    )
