"""A PDF at the level of its bytes: the operators that draw each page, and the file that they go into."""

import io
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

# WeasyPrint places each run of text with a matrix, and then shows it, changing fonts as it needs to.
TEXT_RUN = re.compile(rb"1 0 0 -1 (?P<x>-?[\d.]+) (?P<y>-?[\d.]+) Tm\n(?P<operators>(?:[^\n]* T[fJs]\n)+)")
_FONT_CHOICE = re.compile(rb"/\S+ [\d.]+ Tf\n")
# A drawing's coordinates are rounded, and may have landed on the other side of a hundredth.
_ROUNDING = (-1e-4, 1e-4)


def _hundredths(x: float, y: float) -> tuple[int, int]:
    return round(x * 100), round(y * 100)


@dataclass(frozen=True)
class Slot:
    """Where a run of text is in a page's drawing."""

    piece: int
    # The operator that chose the font in force after it. The runs that follow rely on that font.
    font_choice: bytes


@dataclass(frozen=True)
class PageDrawing:
    """A page's operators, cut so that each run of text is a piece of its own, which can be replaced."""

    pieces: list[bytes]
    slots: dict[tuple[int, int], Slot]

    @classmethod
    def cut(cls, operators: bytes) -> "PageDrawing":
        # Between `q` and `Q`, so that what is drawn afterward starts from the page's own coordinates.
        pieces = [b"q\n"]
        slots = {}
        cut_up_to = 0
        font_choice = b""
        for run in TEXT_RUN.finditer(operators):
            pieces.append(operators[cut_up_to : run.start()])
            pieces.append(run.group())
            cut_up_to = run.end()

            font_choices = _FONT_CHOICE.findall(run.group())
            if font_choices:
                font_choice = font_choices[-1]
            slot = Slot(piece=len(pieces) - 1, font_choice=font_choice)
            for dx, dy in product(_ROUNDING, _ROUNDING):
                slots[_hundredths(float(run["x"]) + dx, float(run["y"]) + dy)] = slot
        pieces.append(operators[cut_up_to:])
        pieces.append(b"\nQ\n")
        return cls(pieces, slots)

    def has_slot_at(self, x: float, y: float) -> bool:
        return _hundredths(x, y) in self.slots

    def slot_at(self, x: float, y: float) -> Slot:
        return self.slots[_hundredths(x, y)]


def draw_text(*, x: float, y: float, font_name: bytes, font_size: float, codes: bytes) -> bytes:
    return b"1 0 0 -1 %.3f %.3f Tm\n/%s %.3f Tf\n[<%s>] TJ\n" % (x, y, font_name, font_size, codes)


def draw_rectangle(*, left: float, bottom: float, width: float, height: int, color: str) -> bytes:
    """Lengths are in points, and the color is six hexadecimal digits."""
    red, green, blue = (part / 255 for part in bytes.fromhex(color))
    return b"%.4f %.4f %.4f rg %.3f %.3f %.3f %d re f\n" % (red, green, blue, left, bottom, width, height)


@dataclass(frozen=True)
class BlankPdf:
    """A whole PDF, fonts and all, whose pages are empty.

    The format allows an "incremental update": objects appended to a file replace those of the same number. So a
    document is this file with its own drawings and title appended.
    """

    content: bytes
    # The object numbers of each page's drawing, and then of the title.
    object_numbers: list[int]
    update_trailer: bytes

    @classmethod
    def of(cls, pdf: Any) -> "BlankPdf":
        """Empty the pages of an open pikepdf document."""
        import pikepdf  # Slow to import, and most commands make no PDF.

        for page in pdf.pages:
            page.Contents = pdf.make_stream(b"")
        out = io.BytesIO()
        pdf.save(out, object_stream_mode=pikepdf.ObjectStreamMode.disable)
        content = out.getvalue()

        # Saving renumbers the objects.
        with pikepdf.open(io.BytesIO(content)) as saved:
            drawing_numbers = [page.Contents.objgen[0] for page in saved.pages]
            root_number = saved.Root.objgen[0]
            title_number = int(saved.trailer.Size)  # The first number that is free.
        _, _, ending = content.rpartition(b"startxref")
        index_start = int(ending.split()[0])
        size = title_number + 1
        trailer = b"<</Size %d/Root %d 0 R/Info %d 0 R/Prev %d>>" % (size, root_number, title_number, index_start)
        return cls(content=content, object_numbers=[*drawing_numbers, title_number], update_trailer=trailer)

    def filled(self, drawings: Sequence[bytes], title: str) -> bytes:
        bodies = [_compressed_stream(drawing) for drawing in drawings]
        bodies.append(b"<</Title<feff%s>>>" % title.encode("utf-16-be").hex().encode())

        objects = []
        index = [b"xref\n0 1\n0000000000 65535 f \n"]
        offset = len(self.content)
        for number, body in zip(self.object_numbers, bodies, strict=True):
            written = b"%d 0 obj\n%s\nendobj\n" % (number, body)
            objects.append(written)
            index.append(b"%d 1\n%010d 00000 n \n" % (number, offset))
            offset += len(written)
        ending = b"trailer\n%s\nstartxref\n%d\n%%%%EOF\n" % (self.update_trailer, offset)
        return b"".join([self.content, *objects, *index, ending])


def _compressed_stream(operators: bytes) -> bytes:
    data = zlib.compress(operators, level=3)
    return b"<</Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream" % (len(data), data)
