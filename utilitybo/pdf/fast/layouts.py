"""A document's layout, learned once and then filled with other documents' texts."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

from utilitybo.pdf.engine import LaidOut
from utilitybo.pdf.fast.boxes import Box, boxes_in
from utilitybo.pdf.fast.drawings import BlankPdf, PageDrawing, draw_rectangle, draw_text
from utilitybo.pdf.fast.glyphs import Glyphs, read_glyphs, sample_page
from utilitybo.pdf.fast.lines import Face, TextLine, changeable_texts, rewritable_lines
from utilitybo.pdf.fast.markup import Markup
from utilitybo.pdf.fast.matching import match_texts

_POINTS_IN_A_PIXEL = 0.75


class DoesNotFit(Exception):
    """This text needs a layout of its own."""


@dataclass(frozen=True)
class BarPlace:
    """Where a chart's bar stands, in points from the page's bottom left corner."""

    page_number: int
    left: float
    bottom: float
    width: float


@dataclass(frozen=True)
class ReusableLayout:
    # The texts of the document that it was learned from.
    texts: list[str]
    # The numbers of the texts that another document must have the same.
    fixed_texts: list[int]
    title_texts: set[int]
    lines: list[TextLine]
    bars: list[BarPlace]
    glyphs: dict[Face, Glyphs]
    drawings: list[PageDrawing]
    blank: BlankPdf

    @classmethod
    def learn(cls, markup: Markup, laid_out: LaidOut) -> "ReusableLayout":
        """Raises `ValueError` if the document was not drawn as its boxes say."""
        import pikepdf  # Slow to import, and most commands make no PDF.

        document = laid_out.document
        pages = [page._page_box for page in document.pages]
        match = match_texts(laid_out.root_element, pages, markup.texts)
        lines = rewritable_lines(pages, match)
        runs = [run for line in lines for run in line.runs]
        faces = tuple(sorted({run.face for run in runs}))

        with_sample_page = document.copy([*document.pages, sample_page(faces)]).write_pdf()
        with pikepdf.open(io.BytesIO(with_sample_page)) as pdf:
            glyphs = read_glyphs(pdf.pages[-1], faces)
            del pdf.pages[-1]
            drawings = [PageDrawing.cut(page.Contents.read_bytes()) for page in pdf.pages]
            blank = BlankPdf.of(pdf)

        if not all(drawings[run.page_number].has_slot_at(run.x, run.baseline) for run in runs):
            raise ValueError("A text was not drawn where it was laid out.")
        bars = _bar_places(pages)
        if len(bars) != len(markup.bars):
            raise ValueError("A bar is not one box.")

        changeable = changeable_texts(lines, match)
        return cls(
            texts=markup.texts,
            fixed_texts=[number for number in range(len(markup.texts)) if number not in changeable],
            title_texts=match.title_texts,
            lines=lines,
            bars=bars,
            glyphs=glyphs,
            drawings=drawings,
            blank=blank,
        )

    def fill(self, markup: Markup) -> bytes:
        """The PDF of a document of the same shape. Raises `DoesNotFit` if its texts could change the layout."""
        texts = markup.texts
        if any(texts[number] != self.texts[number] for number in self.fixed_texts):
            raise DoesNotFit

        pages = [list(drawing.pieces) for drawing in self.drawings]
        for line in self.lines:
            if any(texts[run.text_number] != self.texts[run.text_number] for run in line.runs):
                self._rewrite(line, texts, pages)
        for place, bar in zip(self.bars, markup.bars, strict=True):
            rectangle = draw_rectangle(
                left=place.left, bottom=place.bottom, width=place.width, height=bar.height, color=bar.color
            )
            pages[place.page_number].append(rectangle)

        title = "".join(texts[number] for number in self.title_texts)
        return self.blank.filled([b"".join(pieces) for pieces in pages], title)

    def _rewrite(self, line: TextLine, texts: Sequence[str], pages: list[list[bytes]]) -> None:
        """Replace the pieces that draw a line. Each run moves along by as much as those before it grew."""
        encoded = []
        growths = []
        for run in line.runs:
            glyphs = self.glyphs[run.face]
            text = run.space_before + texts[run.text_number] + run.space_after
            try:
                encoded.append(glyphs.encode(text))
            except KeyError:
                raise DoesNotFit from None
            growths.append(glyphs.width_of(text, run.font_size) - run.width)
        if not line.can_grow_by(sum(growths)):
            raise DoesNotFit

        shift = -line.leftward_share * sum(growths)
        for run, codes, growth in zip(line.runs, encoded, growths, strict=True):
            font_name = self.glyphs[run.face].font_name
            drawn = draw_text(
                x=run.x + shift, y=run.baseline, font_name=font_name, font_size=run.font_size, codes=codes
            )
            slot = self.drawings[run.page_number].slot_at(run.x, run.baseline)
            pages[run.page_number][slot.piece] = drawn + slot.font_choice
            shift += growth


def _bar_places(pages: Sequence[Box]) -> list[BarPlace]:
    places = []
    for page_number, page in enumerate(pages):
        for box in boxes_in(page):
            if box.element is None or "data-bar" not in box.element.attrib:
                continue
            # CSS measures down from the top of the page, and PDF up from the bottom.
            bottom = page.margin_height() - box.border_box_y() - box.border_height()
            place = BarPlace(
                page_number=page_number,
                left=box.border_box_x() * _POINTS_IN_A_PIXEL,
                bottom=bottom * _POINTS_IN_A_PIXEL,
                width=box.border_width() * _POINTS_IN_A_PIXEL,
            )
            places.append(place)
    return places
