"""How each character is written in a PDF's fonts.

A PDF holds only the glyphs that it uses. So a sample page with every character is added to a layout, which puts them
all into its fonts. That page is read back for their codes and widths, and then removed.
"""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from utilitybo.pdf import engine
from utilitybo.pdf.fast.drawings import TEXT_RUN
from utilitybo.pdf.fast.lines import Face

_ASCII = "".join(map(chr, range(0x20, 0x7F)))
# Without the soft hyphen, which is not drawn.
_LATIN_1 = "".join(map(chr, range(0xA0, 0x100))).replace("\N{SOFT HYPHEN}", "")
# A document with any other character is laid out in full.
CHARACTERS = _ASCII + _LATIN_1 + "−–—‘’“”•"

_GENERIC_FAMILIES = ("sans-serif", "serif", "monospace")
# A change of font, or a string of glyph codes.
_FONT_OR_CODES = re.compile(rb"/(\S+) [\d.]+ Tf|<([0-9a-fA-F]*)>")
_DIGITS_IN_A_CODE = 4


@dataclass(frozen=True)
class Glyphs:
    """One font's code and width for each character. Widths are in thousandths of its size."""

    font_name: bytes
    codes: dict[str, str]
    widths: dict[str, float]

    def encode(self, text: str) -> bytes:
        """Raises `KeyError` for a character that the font lacks."""
        return "".join([self.codes[character] for character in text]).encode()

    def width_of(self, text: str, font_size: float) -> float:
        return sum([self.widths[character] for character in text]) * font_size / 1000


@cache
def sample_page(faces: tuple[Face, ...]) -> Any:
    """A page with a line of every character in each face."""
    return engine.lay_out("".join(map(_sample_line, faces))).document.pages[0]


def _sample_line(face: Face) -> str:
    family = ", ".join(name if name in _GENERIC_FAMILIES else f"'{name}'" for name in face.family)
    style = (
        f"font: {face.style} {face.weight} 2px {family}; font-variant-numeric: {face.numerals}; "
        "white-space: pre; font-variant-ligatures: none"
    )
    return f'<p style="{html.escape(style)}">{html.escape(CHARACTERS)}</p>'


def read_glyphs(page: Any, faces: Sequence[Face]) -> dict[Face, Glyphs]:
    """Read the sample page of a PDF. A character that fell back to another font is left out."""
    glyphs = {}
    font_name = b""
    for face, run in zip(faces, TEXT_RUN.finditer(page.Contents.read_bytes()), strict=True):
        # The font and the code of each character. A font stays chosen from one run to the next.
        drawn = []
        for chosen_font, digits in _FONT_OR_CODES.findall(run["operators"]):
            font_name = chosen_font or font_name
            for start in range(0, len(digits), _DIGITS_IN_A_CODE):
                drawn.append((font_name, digits[start : start + _DIGITS_IN_A_CODE].decode()))
        glyphs[face] = _glyphs_in_first_font(page, drawn)
    return glyphs


def _glyphs_in_first_font(page: Any, drawn: Sequence[tuple[bytes, str]]) -> Glyphs:
    own_font, _ = drawn[0]
    width_of_code = _widths(page.Resources.Font[f"/{own_font.decode()}"])
    codes = {}
    widths = {}
    for character, (font_name, code) in zip(CHARACTERS, drawn, strict=True):
        if font_name == own_font:
            codes[character] = code
            widths[character] = width_of_code[int(code, 16)]
    return Glyphs(font_name=own_font, codes=codes, widths=widths)


def _widths(font: Any) -> dict[int, float]:
    """A font's table of widths alternates a code with the widths of the codes from that one on."""
    table = list(font.DescendantFonts[0].W)
    widths = {}
    for first_code, row in zip(table[::2], table[1::2], strict=True):
        for code, width in enumerate(row, start=int(first_code)):
            widths[code] = float(width)
    return widths
