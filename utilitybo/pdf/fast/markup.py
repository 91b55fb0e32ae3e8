"""HTML taken apart into its shape and what fills it."""

import hashlib
import html
import re
from dataclasses import dataclass

_TAG = re.compile(r"(<[^>]*>)")
_SPACE = re.compile(r"[ \t\r\n\f]+")
_BAR = re.compile(r'data-bar style="height: (\d+)pt; background: #([0-9a-f]{6})"')
_HIDDEN_BAR = 'data-bar style="height: 1pt; visibility: hidden"'


def collapse(text: str) -> str:
    return _SPACE.sub(" ", text).strip(" ")


@dataclass(frozen=True)
class Markup:
    # The same document, with its bars left to be drawn.
    specimen: str
    # A digest of the tags, and of where there is text between them.
    shape: bytes
    texts: list[str]
    # Each bar's height in points, and its color.
    bars: list[tuple[str, str]]

    @classmethod
    def of(cls, source: str) -> "Markup":
        specimen = _BAR.sub(_HIDDEN_BAR, source)
        parts, texts = _TAG.split(_SPACE.sub(" ", specimen)), []
        for place in range(0, len(parts), 2):
            if text := parts[place].strip(" "):
                texts.append(html.unescape(text))
                parts[place] = parts[place].replace(text, "*")
        return cls(specimen, hashlib.sha256("".join(parts).encode()).digest(), texts, _BAR.findall(source))
