"""Reading from WeasyPrint's boxes which lines of a layout can take other text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from utilitybo.batches import grouped
from utilitybo.pdf.fast.markup import collapse

_ALIGNMENT = {"left": 0.0, "start": 0.0, "center": 0.5, "right": 1.0, "end": 1.0}
_SIDES = ("top", "right", "bottom", "left")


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
            tuple(style["font_family"]),
            style["font_weight"],
            style["font_style"],
            numerals if isinstance(numerals, str) else " ".join(numerals),
        )


@dataclass(frozen=True)
class Run:
    """One of the document's texts, where it was drawn. Lengths are in CSS pixels."""

    text: int
    page: int
    x: float
    y: float
    width: float
    size: float
    face: Face
    # The spaces that part it from its neighbors.
    before: str
    after: str


@dataclass(frozen=True)
class Line:
    runs: list[Run]
    # The share of any growth that goes to the left.
    alignment: float
    # How much wider it may get. None: the layout follows its width, which must stay.
    room: float | None


def _is(box: Any, *kinds: str) -> bool:
    return type(box).__name__ in kinds


def walk(box: Any, above: tuple[Any, ...] = ()) -> Iterator[tuple[Any, tuple[Any, ...]]]:
    box = getattr(box, "_box", box)  # What is positioned hides behind a placeholder.
    yield box, above
    for child in getattr(box, "children", ()):
        yield from walk(child, (*above, box))


def _owned_texts(element: Any) -> Iterator[tuple[Any, str]]:
    if isinstance(element.tag, str) and (text := collapse(element.text or "")):
        yield element, text
    for child in element:
        yield from _owned_texts(child)
        if text := collapse(child.tail or ""):
            yield element, text


def _follows_content(above: Sequence[Any]) -> bool:
    """Whether some box around a line takes its width from what it holds."""
    for box in reversed(above):
        style = box.style
        if _is(box, "TableBox", "InlineTableBox"):
            if style["table_layout"] != "fixed" or style["width"] == "auto":
                return True
        elif _is(box, "FlexBox", "InlineFlexBox", "GridBox", "InlineGridBox") or (
            style["width"] == "auto"
            and (box.is_floated() or box.is_absolutely_positioned() or _is(box, "InlineBlockBox", "MarginBox"))
        ):
            return True
    return False


def _is_plain(box: Any) -> bool:
    """Whether it is text, or markup that draws nothing of its own."""
    style = box.style
    if style["text_decoration_line"] != "none" or style["visibility"] != "visible" or style["direction"] != "ltr":
        return False
    if _is(box, "TextBox"):
        return (
            style["letter_spacing"] == "normal" and not style["word_spacing"] and style["font_variant_caps"] == "normal"
        )
    bare = not style["background_color"].alpha and not any(style[f"border_{side}_width"] for side in _SIDES)
    return _is(box, "LineBox") or (_is(box, "InlineBox") and bare and style["position"] == "static")


def _ends_by_itself(line: Any, block: Any) -> bool:
    """As against being wrapped."""
    return line is block.children[-1] or any(box.element_tag == "br" for box, _ in walk(line))


def _beside_a_float(line: Any, above: Sequence[Any], floats: Sequence[Any]) -> bool:
    left = above[-1].content_box_x()
    return any(
        each not in above
        and min(left + above[-1].width, each.position_x + each.margin_width()) - max(left, each.position_x) > 0.1
        and min(line.position_y + line.height, each.position_y + each.margin_height())
        > max(line.position_y, each.position_y)
        for each in floats
    )


def _match_texts(
    root: Any, pages: Sequence[Any], texts: Sequence[str]
) -> tuple[dict[int, int], dict[int, int], set[int]]:
    """Which text each box shows whole; how often each is shown; and those that no page shows, such as the title."""
    owned = list(_owned_texts(root))
    if [text for _, text in owned] != list(texts):
        raise ValueError("The HTML's text is not where its tags put it.")
    drawn = [(box, above) for page in pages for box, above in walk(page) if _is(box, "TextBox") and collapse(box.text)]
    boxes = grouped((box for box, _ in drawn), lambda box: id(box.element))
    shows: dict[int, int] = {}
    for numbers in grouped(range(len(owned)), lambda number: id(owned[number][0])).values():
        waiting, found = list(boxes[id(owned[numbers[0]][0])]), {}
        for number in numbers:
            wanted, taken = "".join(texts[number].split(" ")), list[Any]()
            while waiting and len("".join(box.text for box in taken).replace(" ", "")) < len(wanted):
                taken.append(waiting.pop(0))
            if len(taken) == 1 and collapse(taken[0].text) == texts[number]:
                found[id(taken[0])] = number
        shows |= {} if waiting else found
    # A running header repeats one of the texts, and may quote others.
    quoted = set()
    for box, above in drawn:
        if id(box) not in shows and any(_is(each, "MarginBox") for each in above):
            same = [n for n, text in enumerate(texts) if text == collapse(box.text) and owned[n][0].tag != "title"]
            if len(same) == 1:
                shows[id(box)] = same[0]
            else:
                quoted |= {n for n, text in enumerate(texts) if len(text) > 3 and text in box.text}
    shows = {box: number for box, number in shows.items() if number not in quoted}
    return shows, Counter(shows.values()), {n for n, (element, _) in enumerate(owned) if element.tag == "title"}


def open_lines(root: Any, pages: Sequence[Any], texts: Sequence[str]) -> tuple[list[Line], set[int], set[int]]:
    """The lines that can be set again, the texts that may differ, and which of those is the title."""
    shows, times, titles = _match_texts(root, pages, texts)
    lines = []
    for number, page in enumerate(pages):
        everything = list(walk(page))
        floats = [box for box, _ in everything[1:] if box.is_floated()]
        for line, above in everything:
            if not _is(line, "LineBox"):
                continue
            block, inside = above[-1], [box for box, _ in walk(line)]
            place, words = (
                block.children.index(line),
                [box for box in inside if _is(box, "TextBox") and collapse(box.text)],
            )
            if (
                all(map(_is_plain, inside))
                and all(id(box) in shows and box.text.strip() for box in words)  # A blank is not drawn.
                and all(_ends_by_itself(each, block) for each in block.children[max(place - 1, 0) : place + 1])
                and line.style["text_align_all"] in _ALIGNMENT
                and not _beside_a_float(line, above, floats)
            ):
                rigid = _follows_content(above) or line.width > block.width
                runs = [_run(box, shows[id(box)], number) for box in words]
                lines.append(
                    Line(runs, _ALIGNMENT[line.style["text_align_all"]], None if rigid else block.width - line.width)
                )
    set_again = Counter(run.text for line in lines for run in line.runs)
    return lines, {text for text, count in set_again.items() if count == times[text]} | titles, titles


def _run(box: Any, text: int, page: int) -> Run:
    before, after = " " * box.text.startswith(" "), " " * box.text.endswith(" ")
    return Run(
        text,
        page,
        box.position_x,
        box.position_y + box.baseline,
        box.width,
        box.style["font_size"],
        Face.of(box.style),
        before,
        after,
    )
