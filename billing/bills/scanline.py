"""The line on a payment stub that a lockbox reads: the account, the amount, and a check digit."""

from decimal import Decimal

ACCOUNT_WIDTH = 12
AMOUNT_WIDTH = 11


def check_digit(text: str) -> int:
    """Luhn's modulus 10. A letter counts as its two digits (A is 10, Z is 35); anything else is passed over."""
    digits = "".join(str(int(letter, 36)) for letter in text if letter.isalnum())
    doubled = (int(digit) * (2 - place % 2) for place, digit in enumerate(reversed(digits)))
    return -sum(value // 10 + value % 10 for value in doubled) % 10


def scan_line(account: str, amount: Decimal) -> str:
    """The number's length comes first, to tell its own leading zeros from the padding."""
    body = f"{len(account):02} {account.upper():0>{ACCOUNT_WIDTH}} {int(max(amount, Decimal(0)) * 100):0{AMOUNT_WIDTH}}"
    return f"{body} {check_digit(body)}"
