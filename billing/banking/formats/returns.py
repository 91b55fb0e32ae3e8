"""Reading NACHA returns and notices of change, which banks send with many liberties."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.banking.formats.fields import amount, whole, yymmdd
from billing.banking.formats.nacha import WIDTH
from utilitybo.errors import Refusal, counted
from utilitybo.money import ZERO, dollars
from utilitybo.tables.sources import BrokenLine

REASONS = {
    "R01": "insufficient funds",
    "R02": "account closed",
    "R03": "no such account",
    "R04": "invalid account number",
    "R05": "not authorized for a consumer's account",
    "R06": "returned at our bank's request",
    "R07": "authorization revoked",
    "R08": "payment stopped",
    "R09": "uncollected funds",
    "R10": "not authorized",
    "R11": "not as authorized",
    "R13": "invalid routing number",
    "R15": "account holder deceased",
    "R16": "account frozen",
    "R20": "the account takes no debits",
    "R24": "duplicate entry",
    "R29": "not authorized by the company",
    "C01": "new account number",
    "C02": "new routing number",
    "C03": "new routing and account numbers",
    "C05": "new kind of account",
    "C06": "new account number and kind",
    "C07": "new routing number, account number and kind",
}
# Where each notice of change puts what it corrects.
_CORRECTS = {
    "C01": {"number": slice(0, 17)},
    "C02": {"routing": slice(0, 9)},
    "C03": {"routing": slice(0, 9), "number": slice(12, 29)},
    "C05": {"transaction": slice(0, 2)},
    "C06": {"number": slice(0, 17), "transaction": slice(20, 22)},
    "C07": {"routing": slice(0, 9), "number": slice(9, 26), "transaction": slice(26, 28)},
}


@dataclass(frozen=True)
class Advice:
    """A return (its code starts with R), or a notice of change."""

    line: int
    code: str
    # Of the entry that we sent.
    trace: str
    day: date | None
    amount: Decimal
    name: str
    of_credit: bool = False
    corrections: Mapping[str, str] = field(default_factory=dict)


def describe(code: str) -> str:
    return f"{code}, {REASONS.get(code, 'a code that is not known here')}"


def is_nacha(opening: str) -> bool:
    first = opening.partition("\n")[0]
    return bool(re.match(r"1\d\d[ \d]\d{9}.{10}\d{6}|52[028][05].{46}[A-Z]{3}|6[2-5]\d{10}.{17}\d{10}", first))


def _records(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """A file with no line breaks has its records counted in place of its lines."""
    extra = 0
    for number, line in lines:
        for place, start in enumerate(range(0, len(line.rstrip()), WIDTH)):
            extra += bool(place)
            if (record := line[start : start + WIDTH].ljust(WIDTH)).strip("9 "):
                yield number + extra, record


def read(lines: Iterable[tuple[int, str]]) -> tuple[list[Advice], list[str]]:
    """The advices, and warnings. Each is matched on its own, so control totals that disagree only warn."""
    found, entry, day, entries, summed, control = [], "", None, 0, ZERO, None
    for number, record in _records(lines):
        match record[0]:
            case "1":
                day = yymmdd(record[23:29])
            case "5":
                day, entry = day or yymmdd(record[69:75]), ""
            case "6":
                entry, entries, summed = record, entries + 1, summed + amount(record[29:39], number)
            case "7" if record[1:3] in ("98", "99"):
                if not entry:
                    raise BrokenLine(number, "this return or notice follows no entry.")
                found.append(_advice(number, entry, record, day))
                entry = ""
            case "9":
                control = (control or ZERO) + sum(amount(record[at : at + 12], number, "a total") for at in (31, 43))
            case "7" | "8":
                pass
            case other:
                raise BrokenLine(number, f'no NACHA record starts with "{other}".')
    if entries and not found:
        raise Refusal("this NACHA file has entries, but no return or notice of change. Is it one that was sent out?")
    warnings = [f"{counted(entries - len(found), 'entry', 'entries')} had no return or notice."] * (
        entries > len(found)
    )
    if control is None:
        warnings.append("WARNING: the file has no control record. Ask the bank whether it was cut short.")
    elif control != summed:
        warnings.append(f"WARNING: the entries make {dollars(summed)}, but the file's total is {dollars(control)}.")
    return found, warnings


def _advice(line: int, entry: str, addenda: str, day: date | None) -> Advice:
    whole(addenda[6:21], line, "the original trace number")
    code, corrected = addenda[3:6].upper(), addenda[35:64]
    if not re.fullmatch(r"[RC]\w\w", code, re.ASCII):
        raise BrokenLine(line, f'"{code}" is not the code of a return or a change.')
    corrections = {name: corrected[at].strip() for name, at in _CORRECTS.get(code, {}).items()}
    name = "".join(filter(str.isprintable, entry[54:76])).strip()
    return Advice(line, code, addenda[6:21], day, amount(entry[29:39], line), name, entry[2] in "1234", corrections)
