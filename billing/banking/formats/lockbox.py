"""Reading a fixed-width BAI lockbox file: checks (6) with their memos (4), in batches (7) and lockboxes (8)."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from billing.banking.formats.fields import Receipt, amount, whole, yymmdd
from utilitybo.errors import Refusal, counted
from utilitybo.money import dollars, total
from utilitybo.tables.sources import BrokenLine


def is_lockbox(opening: str) -> bool:
    return bool(re.match(r"1\d\d.{10}\d{20} *[\r\n]+2", opening, re.ASCII))


def _agree(line: int, what: str, checks: Sequence[Receipt], count: str, dollars_: str) -> None:
    stated = whole(count, line, "the count"), amount(dollars_, line, "the total")
    if stated != (found := (len(checks), total(check.amount for check in checks))):
        raise BrokenLine(
            line,
            f"the {what}'s control total is {counted(stated[0], 'check')} for {dollars(stated[1])}, "
            f"but it has {found[0]} for {dollars(found[1])}.",
        )


def read(lines: Iterable[tuple[int, str]]) -> list[Receipt]:
    checks: list[Receipt] = []
    day, batch_from, box_from, ended = None, 0, 0, False
    for records, (line, text) in enumerate(((n, text.ljust(104)) for n, text in lines if text.strip()), start=1):
        match text[0]:
            case _ if ended:
                raise BrokenLine(line, "it comes after the file's last record.")
            case "1" | "2":
                pass
            case "5":
                if not (day := yymmdd(text[14:20])):
                    raise BrokenLine(line, f'"{text[14:20]}" is not a deposit date.')
            case "6" if day:
                number = text[36:46].strip().lstrip("0")
                checks.append(Receipt(line, day, amount(text[7:17], line), number, (), text[52:82].strip(), True))
            case "4" if checks[batch_from:]:
                checks[-1] = replace(checks[-1], hints=(*checks[-1].hints, text[11:].strip()))
            case "7":
                _agree(line, "batch", checks[batch_from:], text[20:23], text[23:33])
                batch_from = len(checks)
            case "8":
                _agree(line, "lockbox", checks[box_from:], text[20:24], text[24:34])
                box_from = len(checks)
            case "9":
                # Banks differ on whether the trailer counts itself.
                if (stated := whole(text[1:7], line, "the count of records")) not in (records, records - 1):
                    raise BrokenLine(line, f"the file's control total is {stated} records, but it has {records}.")
                ended = True
            case other:
                raise BrokenLine(line, f'a record that starts with "{other}" does not belong here.')
    if not ended or min(batch_from, box_from) < len(checks):
        raise Refusal("the lockbox file lacks its closing control totals. It may have been cut short.")
    return checks
