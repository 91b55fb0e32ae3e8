"""The credits in a BAI2 statement."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from billing.banking.formats.fields import Receipt
from utilitybo.errors import Refusal, counted
from utilitybo.tables.sources import BrokenLine

# From 900, a bank has codes of its own.
_CREDITS = {*range(100, 400), *range(920, 960)}
# Their reference is a check's or a deposit slip's number.
_DEPOSITS = {"174", "175", "301"}
_CHECKS = {"115", "116", *_DEPOSITS}


def is_bai2(opening: str) -> bool:
    return bool(re.match(r"01,[^,\n]*,[^,\n]*,\d{6},.*[\r\n]+(02|88|99),", opening, re.ASCII))


def read(lines: Iterable[tuple[int, str]]) -> tuple[list[Receipt], list[str]]:
    """The credits, and a word on what was passed over."""
    from bai2 import bai2, constants  # Most commands read no statement.
    from bai2.exceptions import IntegrityException

    for code in (f"{number:03}" for number in range(1000)):  # The library refuses a code that it does not list.
        constants.TypeCodes.setdefault(code, constants.TypeCode(code, None, constants.TypeCodeLevel.detail, ""))
    records = [(number, text.strip()) for number, text in lines if text.strip()]
    try:
        statement = bai2.parse_from_lines([text for _, text in records], check_integrity=True)
    except IntegrityException as error:
        raise Refusal(f"a control total of the BAI2 file is wrong: {error}") from error
    except Exception as error:  # The library raises whatever its conversions do.
        raise Refusal(f"the BAI2 file is damaged or cut short: {error or type(error).__name__}.") from error
    numbers = (number for number, text in records if text.startswith("16"))
    credits, others = [], 0
    for group in statement.children:
        for account in group.children:
            for detail, line in zip(account.children, numbers, strict=False):
                if not (detail.amount and detail.type_code and int(detail.type_code.code) in _CREDITS):
                    others += 1
                    continue
                _check(group.header, account.header, line)
                hints = tuple(
                    hint for given in (detail.customer_reference, detail.text) if (hint := (given or "").strip(" ,/"))
                )
                hints = tuple(f"({hint})" if detail.type_code.code in _DEPOSITS else hint for hint in hints)
                dollars_, is_check = Decimal(detail.amount).scaleb(-2), detail.type_code.code in _CHECKS
                credits.append(
                    Receipt(line, group.header.as_of_date, dollars_, detail.bank_reference or "", hints, "", is_check)
                )
    return credits, [f"Only credits are payments: {counted(others, 'other transaction')} passed over."] * bool(others)


def _check(group: Any, account: Any, line: int) -> None:
    if (currency := account.currency or group.currency or "USD") != "USD":
        raise BrokenLine(line, f"the amount is in {currency}, not dollars.")
    if not group.as_of_date:
        raise BrokenLine(line, "its group has no date.")
    if group.group_status and group.group_status.value != "1":
        raise BrokenLine(line, "its group is a test, a deletion or a correction. Enter those by hand.")
