"""Writing a NACHA file of debits: 94 characters to a record, ten records to a block."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby

from utilitybo.money import total

WIDTH = 94
LARGEST_ENTRY = Decimal("99999999.99")


def is_routing_number(text: str) -> bool:
    if not re.fullmatch(r"(0\d|1[0-2]|2[1-9]|3[0-2]|6[1-9]|7[0-2]|80)\d{7}", text, re.ASCII) or not int(text):
        return False
    return sum(int(digit) * weight for digit, weight in zip(text, (3, 7, 1) * 3, strict=True)) % 10 == 0


@dataclass(frozen=True)
class Originator:
    name: str
    company_id: str
    # What the bank knows the file's sender by.
    origin: str
    bank_name: str
    routing: str


@dataclass(frozen=True)
class Item:
    # PPD, CCD or WEB.
    entry_class: str
    routing: str
    number: str
    amount: Decimal
    identifier: str
    name: str
    trace: str
    savings: bool = False
    recurring: bool = False
    credit: bool = False


def _text(words: str, width: int) -> str:
    plain = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode().upper()
    return re.sub(r"[^ -~]", " ", plain)[:width].ljust(width)


def _entry(item: Item) -> str:
    code = f"{3 if item.savings else 2}{2 if item.credit else 7}"
    schedule = ("R " if item.recurring else "S ") if item.entry_class == "WEB" else "  "
    return (
        f"6{code}{item.routing}{_text(item.number, 17)}{int(item.amount * 100):010}"
        f"{_text(item.identifier[-15:], 15)}{_text(item.name, 22)}{schedule}0{item.trace}"
    )


def _totals(items: Sequence[Item]) -> str:
    """The entry hash, the debits and the credits."""
    debits, credits = (int(total(each.amount for each in items if each.credit == side) * 100) for side in (False, True))
    return f"{sum(int(each.routing[:8]) for each in items) % 10**10:010}{debits:012}{credits:012}"


def write(sender: Originator, items: Sequence[Item], *, made_at: datetime, modifier: str, effective: date) -> str:
    """Each run of items with one class and direction is a batch. `modifier` tells a day's files apart."""
    company, bank = _text(sender.company_id, 10), sender.routing[:8]
    records = [
        f"101 {sender.routing}{sender.origin:>10}{made_at:%y%m%d%H%M}{modifier}094101"
        f"{_text(sender.bank_name, 23)}{_text(sender.name, 23)}"
    ]
    batches = [list(same) for _, same in groupby(items, lambda item: (item.entry_class, item.credit))]
    for number, batch in enumerate(batches, start=1):
        service, purpose = ("220", "OFFSET") if batch[0].credit else ("225", "GAS BILL")
        records += [
            f"5{service}{_text(sender.name, 16)}{'':20}{company}{batch[0].entry_class}{purpose:10}"
            f"{'':6}{effective:%y%m%d}{'':3}1{bank}{number:07}",
            *map(_entry, batch),
            f"8{service}{len(batch):06}{_totals(batch)}{company}{'':25}{bank}{number:07}",
        ]
    records.append(f"9{len(batches):06}{len(records) // 10 + 1:06}{len(items):08}{_totals(items)}")
    records += ["9" * WIDTH] * (-len(records) % 10)
    return "".join(f"{record:{WIDTH}}\r\n" for record in records)
