"""A laid-out document with holes in it, and filling them."""

import io
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from utilitybo.pdf.fast.glyphs import FONT, RUN, Glyphs, read_glyphs, sample_page
from utilitybo.pdf.fast.lines import Face, Line, Run, open_lines, walk
from utilitybo.pdf.fast.markup import Markup

_POINTS = 0.75  # To a CSS pixel.
_EXACT = 0.05
Place = tuple[int, int, int]


class DoesNotFit(Exception):
    """This text needs a layout of its own."""


def _place(page: int, x: float, y: float) -> Place:
    return page, round(x * 100), round(y * 100)


@dataclass(frozen=True)
class Form:
    texts: list[str]
    lines: list[Line]
    # The texts that must not differ, and the title.
    fixed: list[int]
    titles: set[int]
    glyphs: dict[Face, Glyphs]
    # Each page's drawing, cut at its runs of text. Where each open run is in it, and the font that it leaves set.
    pieces: list[list[bytes]]
    holes: dict[Place, tuple[int, bytes]]
    # Page, left, bottom and width, in points.
    bars: list[tuple[int, float, float, float]]
    # A whole PDF that lacks only the drawings, which an update appends.
    base: bytes
    objects: list[int]
    trailer: bytes

    @classmethod
    def learn(cls, markup: Markup, root: Any, document: Any) -> "Form":
        import pikepdf  # Slow to import, and most commands make no PDF.

        pages = [page._page_box for page in document.pages]
        lines, free, titles = open_lines(root, pages, markup.texts)
        faces = tuple(sorted({run.face for line in lines for run in line.runs}))
        with pikepdf.open(io.BytesIO(document.copy([*document.pages, sample_page(faces)]).write_pdf())) as made:
            glyphs = read_glyphs(made.pages[-1], faces)
            del made.pages[-1]
            cut = [_cut(number, page.Contents.read_bytes()) for number, page in enumerate(made.pages)]
            for page in made.pages:
                page.Contents = made.make_stream(b"")
            made.save(out := io.BytesIO(), object_stream_mode=pikepdf.ObjectStreamMode.disable)
        holes = {place: hole for _, found in cut for place, hole in found.items()}
        if any(_place(run.page, run.x, run.y) not in holes for line in lines for run in line.runs):
            raise ValueError("A text was not drawn where it was laid out.")
        with pikepdf.open(io.BytesIO(base := out.getvalue())) as saved:
            objects = [page.Contents.objgen[0] for page in saved.pages] + [size := int(saved.trailer.Size)]
            previous = int(base.rsplit(b"startxref", 1)[1].split()[0])
            trailer = b"<</Size %d/Root %d 0 R/Info %d 0 R/Prev %d>>" % (size + 1, saved.Root.objgen[0], size, previous)
        bars = [
            (
                n,
                box.border_box_x() * _POINTS,
                (page.margin_height() - box.border_box_y() - box.border_height()) * _POINTS,
                box.border_width() * _POINTS,
            )
            for n, page in enumerate(pages)
            for box, _ in walk(page)
            if box.element is not None and "data-bar" in box.element.attrib
        ]
        if len(bars) != len(markup.bars):
            raise ValueError("A bar is not one box.")
        fixed = [number for number in range(len(markup.texts)) if number not in free]
        return cls(
            markup.texts, lines, fixed, titles, glyphs, [each for each, _ in cut], holes, bars, base, objects, trailer
        )

    def fill(self, markup: Markup) -> bytes:
        texts = markup.texts
        if any(texts[number] != self.texts[number] for number in self.fixed):
            raise DoesNotFit
        pages = [list(pieces) for pieces in self.pieces]
        for line in self.lines:
            if any(texts[run.text] != self.texts[run.text] for run in line.runs):
                for run, drawing in self._set(line, texts):
                    at, font_after = self.holes[_place(run.page, run.x, run.y)]
                    pages[run.page][at] = drawing + font_after
        for (page, left, bottom, width), (height, colour) in zip(self.bars, markup.bars, strict=True):
            red, green, blue = (part / 255 for part in bytes.fromhex(colour))
            pages[page].append(
                b"%.4f %.4f %.4f rg %.3f %.3f %.3f %d re f\n" % (red, green, blue, left, bottom, width, int(height))
            )
        title = "".join(texts[number] for number in self.titles).encode("utf-16-be").hex().encode()
        streams = [zlib.compress(b"".join(pieces), 3) for pieces in pages]
        bodies = [b"<</Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream" % (len(data), data) for data in streams]
        return self._updated([*bodies, b"<</Title<feff%s>>>" % title])

    def _set(self, line: Line, texts: Sequence[str]) -> Iterator[tuple[Run, bytes]]:
        shown, growth = [], []
        for run in line.runs:
            glyphs, text = self.glyphs[run.face], run.before + texts[run.text] + run.after
            try:
                shown.append("".join(map(glyphs.codes.__getitem__, text)).encode())
                growth.append(sum(map(glyphs.widths.__getitem__, text)) * run.size / 1000 - run.width)
            except KeyError:
                raise DoesNotFit from None
        wider = sum(growth)
        if abs(wider) > _EXACT * len(growth) + 0.2 if line.room is None else wider > line.room - _EXACT:
            raise DoesNotFit
        shift = -line.alignment * wider
        for run, codes, grown in zip(line.runs, shown, growth, strict=True):
            font = self.glyphs[run.face].font
            yield (
                run,
                b"1 0 0 -1 %.3f %.3f Tm\n/%s %.3f Tf\n[<%s>] TJ\n" % (run.x + shift, run.y, font, run.size, codes),
            )
            shift += grown

    def _updated(self, bodies: Sequence[bytes]) -> bytes:
        parts, index, at = [self.base], [b"xref\n0 1\n0000000000 65535 f \n"], len(self.base)
        for number, body in zip(self.objects, bodies, strict=True):
            parts.append(b"%d 0 obj\n%s\nendobj\n" % (number, body))
            index.append(b"%d 1\n%010d 00000 n \n" % (number, at))
            at += len(parts[-1])
        return b"".join([*parts, *index, b"trailer\n%s\nstartxref\n%d\n%%%%EOF\n" % (self.trailer, at)])


def _cut(page: int, drawing: bytes) -> tuple[list[bytes], dict[Place, tuple[int, bytes]]]:
    pieces, done, font = [b"q\n"], 0, b""
    holes: dict[Place, tuple[int, bytes]] = {}
    for run in RUN.finditer(drawing):
        pieces += [drawing[done : run.start()], run[0]]
        done, font = run.end(), [font, *(found[0] for found in FONT.finditer(run[0]))][-1]
        x, y = float(run[1]), float(run[2])
        # The drawing's coordinates are rounded, and may land on either side of a hundredth.
        holes |= {_place(page, x + dx, y + dy): (len(pieces) - 1, font) for dx in (-1e-4, 1e-4) for dy in (-1e-4, 1e-4)}
    return [*pieces, drawing[done:], b"\nQ\n"], holes
