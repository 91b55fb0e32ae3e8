"""The characters that can be stamped. A page of them is drawn beside each layout, and read back for their glyphs."""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from utilitybo.pdf import engine
from utilitybo.pdf.fast.lines import Face

REPERTOIRE = "".join(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0xAD), *range(0xAE, 0x100)])) + "−–—‘’“”•"
# WeasyPrint places each run of text with a matrix, and then shows it, changing fonts as it needs to.
RUN = re.compile(rb"1 0 0 -1 (-?[\d.]+) (-?[\d.]+) Tm\n((?:[^\n]* T[fJs]\n)+)")
FONT = re.compile(rb"/(\S+) [\d.]+ Tf\n")
_SHOWN = re.compile(rb"/(\S+) [\d.]+ Tf|<([0-9a-fA-F]*)>")


@dataclass(frozen=True)
class Glyphs:
    """One font's codes and widths, the widths in thousandths of its size."""

    font: bytes
    codes: dict[str, str]
    widths: dict[str, float]


@cache
def sample_page(faces: tuple[Face, ...]) -> Any:
    def row(face: Face) -> str:
        family = ", ".join(
            name if name in ("sans-serif", "serif", "monospace") else f"'{name}'" for name in face.family
        )
        style = (
            f"font: {face.style} {face.weight} 2px {family}; font-variant-numeric: {face.numerals}; white-space: pre"
        )
        return f'<p style="{html.escape(style)}; font-variant-ligatures: none">{html.escape(REPERTOIRE)}</p>'

    return engine.lay_out("".join(map(row, faces)))[1].pages[0]


def _widths(font: Any) -> dict[int, float]:
    listed_ = list(font.DescendantFonts[0].W)
    return {
        int(first) + n: float(width)
        for first, row in zip(listed_[::2], listed_[1::2], strict=True)
        for n, width in enumerate(row)
    }


def read_glyphs(page: Any, faces: Sequence[Face]) -> dict[Face, Glyphs]:
    """A character that fell back to another font is left out."""
    found, font = {}, b""
    for face, run in zip(faces, RUN.finditer(page.Contents.read_bytes()), strict=True):
        drawn = []
        for name, digits in _SHOWN.findall(run[3]):
            font = name or font
            drawn += [(font, digits[at : at + 4].decode()) for at in range(0, len(digits), 4)]
        own = drawn[0][0]
        codes = {letter: code for letter, (name, code) in zip(REPERTOIRE, drawn, strict=True) if name == own}
        widths = _widths(page.Resources.Font[f"/{own.decode()}"])
        found[face] = Glyphs(own, codes, {letter: widths[int(code, 16)] for letter, code in codes.items()})
    return found
