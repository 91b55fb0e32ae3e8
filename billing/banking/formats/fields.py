"""Reading the fixed-width fields of banks' files."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from utilitybo.errors import Refusal
from utilitybo.tables.sources import BrokenLine
from utilitybo.tables.values import parse_date_as


def whole(text: str, line: int, what: str) -> int:
    """`what` names the field, for the refusal."""
    if not (text.isascii() and text.isdigit()):
        raise BrokenLine(line, f'{what} should be digits, not "{text}".')
    return int(text)


def amount(text: str, line: int, what: str = "the amount") -> Decimal:
    """Dollars, from a field of cents."""
    return Decimal(whole(text, line, what)).scaleb(-2)


def yymmdd(text: str) -> date | None:
    """None, if it is no date."""
    with suppress(Refusal):
        return parse_date_as(text, "YYMMDD")
    return None


@dataclass(frozen=True)
class Receipt:
    """Money that a bank reports as received."""

    line: int
    day: date
    amount: Decimal
    reference: str
    # The fields that may say which account it is for.
    hints: tuple[str, ...]
    payer: str = ""
    is_check: bool = False
