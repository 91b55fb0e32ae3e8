"""Which of a document's texts each of WeasyPrint's boxes shows."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from utilitybo.batches import grouped
from utilitybo.pdf.fast.boxes import Box, has_text, is_kind, walk
from utilitybo.pdf.fast.markup import collapse


@dataclass(frozen=True)
class TextMatch:
    # The number of the text that a box shows whole, by the box's `id`. A text that wraps is left out.
    text_of_box: dict[int, int]
    # The numbers of the texts in <title>, which no page shows.
    title_texts: set[int]


@dataclass(frozen=True)
class _Text:
    number: int
    words: str
    # The HTML element that it is directly inside.
    element: Any

    @property
    def is_title(self) -> bool:
        return bool(self.element.tag == "title")


def match_texts(root_element: Any, pages: Sequence[Box], expected: Sequence[str]) -> TextMatch:
    """`expected` is the markup's texts. It is an error if the HTML parser read the document otherwise."""
    texts = [_Text(number, words, element) for number, (element, words) in enumerate(_texts_in(root_element))]
    if [text.words for text in texts] != list(expected):
        raise ValueError("The HTML's text is not where its tags put it.")

    boxes_by_element = defaultdict(list)
    margin_boxes = []
    for page in pages:
        for box, ancestors in walk(page):
            if has_text(box):
                boxes_by_element[id(box.element)].append(box)
                if any(is_kind(ancestor, "MarginBox") for ancestor in ancestors):
                    margin_boxes.append(box)

    text_of_box: dict[int, int] = {}
    for element_id, its_texts in grouped(texts, lambda text: id(text.element)).items():
        text_of_box |= _match_in_element(its_texts, boxes_by_element[element_id])
    return TextMatch(
        text_of_box=_with_running_headers(text_of_box, margin_boxes, texts),
        title_texts={text.number for text in texts if text.is_title},
    )


def _texts_in(element: Any) -> Iterator[tuple[Any, str]]:
    """Each stretch of text in order, with the element that it is directly inside."""
    is_comment = not isinstance(element.tag, str)
    opening = collapse(element.text or "")
    if opening and not is_comment:
        yield element, opening
    for child in element:
        yield from _texts_in(child)
        following = collapse(child.tail or "")
        if following:
            yield element, following


def _letter_count(text: str) -> int:
    return len(text.replace(" ", ""))


def _match_in_element(texts: Sequence[_Text], boxes: Sequence[Box]) -> dict[int, int]:
    """Give an element's boxes to its texts in order: to each text, as many as it takes to hold its letters."""
    unclaimed = list(boxes)
    text_of_box = {}
    for text in texts:
        claimed = []
        letters_left = _letter_count(text.words)
        while unclaimed and letters_left > 0:
            box = unclaimed.pop(0)
            claimed.append(box)
            letters_left -= _letter_count(box.text)
        if len(claimed) == 1 and collapse(claimed[0].text) == text.words:
            text_of_box[id(claimed[0])] = text.number
    if unclaimed:
        return {}  # The element shows more than its own texts, so no match in it is certain.
    return text_of_box


def _with_running_headers(
    text_of_box: dict[int, int], margin_boxes: Sequence[Box], texts: Sequence[_Text]
) -> dict[int, int]:
    """A header that repeats one text changes with it. A text that is only part of a header must not change at all."""
    matched = dict(text_of_box)
    quoted: set[int] = set()
    for box in margin_boxes:
        if id(box) in matched:
            continue
        repeated = [text for text in texts if text.words == collapse(box.text) and not text.is_title]
        if len(repeated) == 1:
            matched[id(box)] = repeated[0].number
        else:
            quoted |= {text.number for text in texts if len(text.words) > 3 and text.words in box.text}
    return {box_id: number for box_id, number in matched.items() if number not in quoted}
