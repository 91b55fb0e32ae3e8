"""The line on a payment stub that a lockbox reads: the account, the amount, and a check digit."""

import re
from decimal import Decimal

ACCOUNT_WIDTH = 12
AMOUNT_WIDTH = 11
_SCAN_LINE = re.compile(
    rf"(?=(?<!\w)(\d\d) ?([\w.-]{{{ACCOUNT_WIDTH},20}}?) ?(\d{{{AMOUNT_WIDTH}}}) ?(\d)(?!\w))", re.ASCII
)


def check_digit(text: str) -> int:
    """Luhn's modulus 10. A letter counts as its two digits (A is 10, Z is 35); anything else is passed over."""
    digits = "".join(str(int(letter, 36)) for letter in text if letter.isalnum() and letter.isascii())
    doubled = (int(digit) * (2 - place % 2) for place, digit in enumerate(reversed(digits)))
    return -sum(value // 10 + value % 10 for value in doubled) % 10


def account_in(text: str) -> str | None:
    """The account of a sound scan line anywhere in the text, with or without its spaces."""
    for found in _SCAN_LINE.finditer(text.upper()):
        length, padded, amount, check = found.groups()
        if len(padded) == max(int(length), ACCOUNT_WIDTH) and check_digit(length + padded + amount) == int(check):
            return padded[-int(length) :]
    return None


def scan_line(account: str, amount: Decimal) -> str:
    """The number's length comes first, to tell its own leading zeros from the padding."""
    body = f"{len(account):02} {account.upper():0>{ACCOUNT_WIDTH}} {int(max(amount, Decimal(0)) * 100):0{AMOUNT_WIDTH}}"
    return f"{body} {check_digit(body)}"
