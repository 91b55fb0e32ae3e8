"""The credits in a BAI2 statement."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from billing.banking.formats.fields import Receipt
from utilitybo.errors import Refusal, counted
from utilitybo.tables.sources import BrokenLine

# Type codes. From 900, a bank has codes of its own.
_CREDITS = {*range(100, 400), *range(920, 960)}
# Their reference is a check's or a deposit slip's number.
_DEPOSITS = {"174", "175", "301"}
_CHECKS = {"115", "116", *_DEPOSITS}
# What a transaction's record starts with.
_DETAIL_RECORD = "16"
# What the file's last record starts with.
_CLOSING_RECORD = "99,"
_CONTINUATION_RECORD = "88,"
# The status of a group of ordinary transactions.
_UPDATE = "1"


def is_bai2(opening: str) -> bool:
    return bool(re.match(r"01,[^,\n]*,[^,\n]*,\d{6},.*[\r\n]+(02|88|99),", opening, re.ASCII))


def read(lines: Iterable[tuple[int, str]]) -> tuple[list[Receipt], list[str]]:
    """The credits, and notes on what was passed over. Refuses a file that is damaged, or does not add up."""
    records = [(line, text.strip()) for line, text in lines if text.strip()]
    statement = _parse([text for _, text in records])
    # The library keeps no line numbers, but it keeps the transactions in order.
    detail_lines = (line for line, text in records if text.startswith(_DETAIL_RECORD))

    credits = []
    passed_over = 0
    for group, account in _accounts(statement):
        for detail, line in zip(account.children, detail_lines, strict=False):
            if _is_credit(detail):
                _check_headers(group.header, account.header, line)
                credits.append(_receipt(detail, group.header, line))
            else:
                passed_over += 1

    notes = []
    if passed_over:
        notes.append(f"Only credits are payments: {counted(passed_over, 'other transaction')} passed over.")
    return credits, notes


def _parse(records: Sequence[str]) -> Any:
    from bai2 import bai2, constants  # Most commands read no statement.
    from bai2.exceptions import IntegrityException

    # The library never returns from a file that stops after a transaction.
    if not _is_closed(records):
        raise Refusal("the BAI2 file is damaged or cut short: it does not end with a 99 record.")

    # The library refuses a type code that it does not list.
    for number in range(1000):
        code = f"{number:03}"
        constants.TypeCodes.setdefault(code, constants.TypeCode(code, None, constants.TypeCodeLevel.detail, ""))
    try:
        return bai2.parse_from_lines(records, check_integrity=True)
    except IntegrityException as error:
        raise Refusal(f"a control total of the BAI2 file is wrong: {error}") from error
    except Exception as error:  # The library raises whatever its conversions do.
        raise Refusal(f"the BAI2 file is damaged or cut short: {error or type(error).__name__}.") from error


def _is_closed(records: Sequence[str]) -> bool:
    """Whether the last record is the closing one, which may be continued like any other."""
    whole_records = [record for record in records if not record.startswith(_CONTINUATION_RECORD)]
    return bool(whole_records) and whole_records[-1].startswith(_CLOSING_RECORD)


def _accounts(statement: Any) -> Iterator[tuple[Any, Any]]:
    """Each bank account, with the group that it is in."""
    for group in statement.children:
        for account in group.children:
            yield group, account


def _is_credit(detail: Any) -> bool:
    return bool(detail.amount and detail.type_code and int(detail.type_code.code) in _CREDITS)


def _check_headers(group: Any, account: Any, line: int) -> None:
    currency = account.currency or group.currency or "USD"
    if currency != "USD":
        raise BrokenLine(line, f"the amount is in {currency}, not dollars.")
    if not group.as_of_date:
        raise BrokenLine(line, "its group has no date.")
    if group.group_status and group.group_status.value != _UPDATE:
        raise BrokenLine(line, "its group is a test, a deletion or a correction. Enter those by hand.")


def _receipt(detail: Any, group: Any, line: int) -> Receipt:
    type_code = detail.type_code.code
    fields = [(field or "").strip(" ,/") for field in (detail.customer_reference, detail.text)]
    hints = [field for field in fields if field]
    if type_code in _DEPOSITS:
        # The parentheses keep a check's number from being taken for an account's.
        hints = [f"({hint})" for hint in hints]
    return Receipt(
        line=line,
        day=group.as_of_date,
        amount=Decimal(detail.amount).scaleb(-2),
        reference=detail.bank_reference or "",
        hints=tuple(hints),
        is_check=type_code in _CHECKS,
    )
