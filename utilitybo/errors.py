from collections.abc import Iterable
from difflib import get_close_matches


class Refusal(Exception):
    """Something that a person can put right. The message is a sentence that names the cause."""


def listed(words: Iterable[object], last: str = "and") -> str:
    """Join words as a sentence does: "PGA, ECCR and SAFE"."""
    *others, final = [str(word) for word in words] or ["none"]
    return f"{', '.join(others)} {last} {final}" if others else final


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else all of them."""
    names = {name.casefold(): name for name in known}
    if near := get_close_matches(wrong.casefold(), names, n=1, cutoff=0.75):
        return f"Did you mean {names[near[0]]}?"
    return f"The choices are {listed(names.values())}." if names else "There are none yet."
