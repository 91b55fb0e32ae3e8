"""The line on a payment stub that a lockbox reads: the account, the amount, and a check digit."""

import re
from decimal import Decimal

ACCOUNT_WIDTH = 12
AMOUNT_WIDTH = 11
_SCAN_LINE = re.compile(
    rf"""
    (?=                                               # Only looking ahead, so that candidates may overlap.
        (?<!\w)
        (?P<length>\d\d) [ ]?
        (?P<account>[\w.-]{{{ACCOUNT_WIDTH},20}}?) [ ]?
        (?P<cents>\d{{{AMOUNT_WIDTH}}}) [ ]?
        (?P<check>\d)
        (?!\w)
    )
    """,
    re.ASCII | re.VERBOSE,
)


def check_digit(text: str) -> int:
    """Luhn's modulus 10. A letter counts as its two digits (A is 10, Z is 35); anything else is passed over."""
    digits = "".join(str(int(letter, 36)) for letter in text if letter.isalnum() and letter.isascii())
    digit_sum = 0
    for place, digit in enumerate(reversed(digits)):
        value = int(digit)
        if place % 2 == 0:
            value *= 2
        digit_sum += value // 10 + value % 10
    # What brings the sum up to a multiple of ten.
    return -digit_sum % 10


def account_in(text: str) -> str | None:
    """The account of a sound scan line anywhere in the text, with or without its spaces."""
    for match in _SCAN_LINE.finditer(text.upper()):
        length = int(match["length"])
        padded_account = match["account"]
        if len(padded_account) != max(length, ACCOUNT_WIDTH):
            continue
        if check_digit(match["length"] + padded_account + match["cents"]) == int(match["check"]):
            return padded_account[-length:]
    return None


def scan_line(account: str, amount: Decimal) -> str:
    """The number's length comes first, to tell its own leading zeros from the padding. A credit shows as zero."""
    padded_account = account.upper().rjust(ACCOUNT_WIDTH, "0")
    cents_due = int(max(amount, Decimal(0)) * 100)
    body = f"{len(account):02} {padded_account} {cents_due:0{AMOUNT_WIDTH}}"
    return f"{body} {check_digit(body)}"
