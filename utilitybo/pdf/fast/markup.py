"""HTML taken apart into its shape and what fills it."""

import hashlib
import html
import re
from dataclasses import dataclass

_TAG = re.compile(r"(<[^>]*>)")
_SPACE = re.compile(r"[ \t\r\n\f]+")
# A chart's bar differs on every bill. It is laid out hidden and drawn afterward, so that it is no part of the shape.
_BAR = re.compile(r'data-bar style="height: (\d+)pt; background: #([0-9a-f]{6})"')
_HIDDEN_BAR = 'data-bar style="height: 1pt; visibility: hidden"'


def collapse(text: str) -> str:
    """Text with its white space as HTML shows it."""
    return _SPACE.sub(" ", text).strip(" ")


@dataclass(frozen=True)
class BarStyle:
    # In points.
    height: int
    # Six hexadecimal digits.
    color: str


@dataclass(frozen=True)
class Markup:
    html_with_hidden_bars: str
    # A digest of the tags, and of where there is text between them.
    shape: bytes
    # Each stretch of text between tags. Elsewhere a text is known by its number, which is its place in this list.
    texts: list[str]
    bars: list[BarStyle]

    @classmethod
    def of(cls, source: str) -> "Markup":
        with_hidden_bars = _BAR.sub(_HIDDEN_BAR, source)
        # Text and tags alternate, starting with text.
        parts = _TAG.split(_SPACE.sub(" ", with_hidden_bars))
        texts = []
        for place in range(0, len(parts), 2):
            text = parts[place].strip(" ")
            if text:
                texts.append(html.unescape(text))
                parts[place] = parts[place].replace(text, "*")
        return cls(
            html_with_hidden_bars=with_hidden_bars,
            shape=hashlib.sha256("".join(parts).encode()).digest(),
            texts=texts,
            bars=[BarStyle(int(height), color) for height, color in _BAR.findall(source)],
        )
