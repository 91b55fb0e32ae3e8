"""Splitting a typed series of figures, in which a comma may part two figures or the thousands of one."""

import re
from itertools import pairwise

from utilitybo.errors import Refusal

_CLEAR_SEPARATOR = re.compile(r"\s*,\s+|\s*;\s*|\s*\n\s*")
_WITH_THOUSANDS = re.compile(r"[-+($]*[1-9]\d{0,2}(,\d{3})+(\.\d*)?[-)]?")
_FIRST_GROUP = re.compile(r"[-+($]*(?P<digits>[1-9]\d{0,2})")
_LATER_GROUP = re.compile(r"\d{3}(\.\d*)?[-)]?")


def split_series(text: str, *, allows_bare_hundreds: bool = False) -> list[str]:
    """Each figure, without its thousands separators: "5,000, 6,000" gives 5000 and 6000, as does "5000,6000".

    It refuses what can be read in two ways, such as "5,500,6,500". With `allows_bare_hundreds`, "100,200,300" is three
    figures, as that is how a program or a command line gives them.
    """
    parts = _CLEAR_SEPARATOR.split(text.strip().rstrip(",;"))
    figures = []
    for part in parts:
        if len(parts) > 1 and _WITH_THOUSANDS.fullmatch(part):
            figures.append(part.replace(",", ""))
            continue
        pieces = [piece.strip() for piece in part.split(",")]
        for before, after in pairwise(pieces):
            if _may_be_one_figure(before, after, allows_bare_hundreds=allows_bare_hundreds):
                raise Refusal(
                    f'"{before},{after}" may be one figure or two. '
                    "Leave the commas out of thousands, and put a comma and a space between figures."
                )
        figures += pieces
    if "" in figures:
        raise Refusal("A figure is missing between two commas. Write 0 for none.")
    return figures


def _may_be_one_figure(before: str, after: str, *, allows_bare_hundreds: bool) -> bool:
    if not _LATER_GROUP.fullmatch(after):
        return False
    if after.startswith("0"):
        return True
    first_group = _FIRST_GROUP.fullmatch(before)
    if first_group is None:
        return False
    return len(first_group["digits"]) < 3 or not allows_bare_hundreds
