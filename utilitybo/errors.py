"""Refusals, and help in wording them."""

from collections.abc import Iterable
from difflib import get_close_matches


class Refusal(Exception):
    """Something that a person can put right. The message is a sentence that names the cause."""


def listed(words: Iterable[object], last: str = "and") -> str:
    """Join words as a sentence does: "PGA, ECCR and SAFE"."""
    texts = [str(word) for word in words]
    if not texts:
        return "none"
    *others, final = texts
    if not others:
        return final
    return f"{', '.join(others)} {last} {final}"


def counted(number: int, noun: str, plural: str = "") -> str:
    """A number and its noun: "1 bill", or "1,200 bills". Give `plural` where adding an s would be wrong."""
    if number == 1:
        return f"{number} {noun}"
    return f"{number:,} {plural or noun + 's'}"


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    names = {name.casefold(): name for name in known}
    if not names:
        return "There are none yet."
    if nearest := get_close_matches(wrong.casefold(), names, n=1, cutoff=0.75):
        return f"Did you mean {names[nearest[0]]}?"
    return f"The choices are {listed(names.values())}."
