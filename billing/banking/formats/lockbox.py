"""Reading a fixed-width BAI lockbox file: checks with their memos, in batches, in lockboxes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from enum import StrEnum

from billing.banking.formats.fields import Receipt, amount, whole, yymmdd
from utilitybo.errors import Refusal, counted
from utilitybo.money import dollars, total
from utilitybo.tables.sources import BrokenLine

_WIDTH = 104


class _Record(StrEnum):
    """A record's first character says what it is."""

    FILE_HEADER = "1"
    SERVICE_HEADER = "2"
    MEMO = "4"
    DEPOSIT_HEADER = "5"
    CHECK = "6"
    BATCH_TOTAL = "7"
    LOCKBOX_TOTAL = "8"
    FILE_TRAILER = "9"


def is_lockbox(opening: str) -> bool:
    """Whether a file starts with a file header and a service header."""
    return bool(re.match(r"1\d\d.{10}\d{20} *[\r\n]+2", opening, re.ASCII))


def read(lines: Iterable[tuple[int, str]]) -> list[Receipt]:
    """The checks, from numbered lines. Refuses a file whose control totals are missing or wrong."""
    records = ((line, text.ljust(_WIDTH)) for line, text in lines if text.strip())
    checks: list[Receipt] = []
    deposited_on = None
    # Where in `checks` the batch and the lockbox start whose totals are still to come.
    batch_start = 0
    lockbox_start = 0
    has_ended = False
    for records_read, (line, text) in enumerate(records, start=1):
        if has_ended:
            raise BrokenLine(line, "it comes after the file's last record.")
        match text[0]:
            case _Record.FILE_HEADER | _Record.SERVICE_HEADER:
                pass
            case _Record.DEPOSIT_HEADER:
                deposited_on = _deposit_date(line, text)
            case _Record.CHECK if deposited_on:
                checks.append(_receipt(line, text, deposited_on))
            case _Record.MEMO if len(checks) > batch_start:
                checks[-1] = _with_memo(checks[-1], memo=text[11:].strip())
            case _Record.BATCH_TOTAL:
                _verify_total(line, "batch", checks[batch_start:], count=text[20:23], cents=text[23:33])
                batch_start = len(checks)
            case _Record.LOCKBOX_TOTAL:
                _verify_total(line, "lockbox", checks[lockbox_start:], count=text[20:24], cents=text[24:34])
                lockbox_start = len(checks)
            case _Record.FILE_TRAILER:
                _verify_record_count(line, text, records_read)
                has_ended = True
            case other:
                raise BrokenLine(line, f'a record that starts with "{other}" does not belong here.')
    if not has_ended or batch_start < len(checks) or lockbox_start < len(checks):
        raise Refusal("the lockbox file lacks its closing control totals. It may have been cut short.")
    return checks


def _deposit_date(line: int, text: str) -> date:
    digits = text[14:20]
    day = yymmdd(digits)
    if day is None:
        raise BrokenLine(line, f'"{digits}" is not a deposit date.')
    return day


def _receipt(line: int, text: str, deposited_on: date) -> Receipt:
    check_number = text[36:46].strip().lstrip("0")
    return Receipt(
        line=line,
        day=deposited_on,
        amount=amount(text[7:17], line),
        reference=check_number,
        hints=(),
        payer=text[52:82].strip(),
        is_check=True,
    )


def _with_memo(check: Receipt, memo: str) -> Receipt:
    return replace(check, hints=(*check.hints, memo))


def _verify_total(line: int, what: str, checks: Sequence[Receipt], *, count: str, cents: str) -> None:
    stated_count = whole(count, line, "the count")
    stated_total = amount(cents, line, "the total")
    actual_total = total(check.amount for check in checks)
    if stated_count != len(checks) or stated_total != actual_total:
        raise BrokenLine(
            line,
            f"the {what}'s control total is {counted(stated_count, 'check')} for {dollars(stated_total)}, "
            f"but it has {len(checks)} for {dollars(actual_total)}.",
        )


def _verify_record_count(line: int, trailer: str, records_read: int) -> None:
    stated = whole(trailer[1:7], line, "the count of records")
    # Banks differ on whether the trailer counts itself.
    if stated not in (records_read, records_read - 1):
        raise BrokenLine(line, f"the file's control total is {stated} records, but it has {records_read}.")
