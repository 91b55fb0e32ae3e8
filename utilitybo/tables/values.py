"""Dates, numbers and answers, as people and spreadsheets write them. What is ambiguous is refused."""

import re
from datetime import date, timedelta
from decimal import Decimal

from dateutil.parser import parserinfo

from utilitybo.errors import Refusal
from utilitybo.money import cents, decimals
from utilitybo.periods import EARLIEST, LATEST

_TIME = re.compile(r"[T ]\s*\d{1,2}:\d{2}(:\d{2}(\.\d+)?)?\s*([AP]M)?\s*(Z|[+-]\d{2}:?\d{2})?$", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})|(\d{4})(\d{2})(\d{2})", re.ASCII)
_MONTH_FIRST = re.compile(r"(\d{1,2})[-/](\d{1,2})[-/](\d{4}|\d{2})", re.ASCII)
_NUMBER = re.compile(r"(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+", re.ASCII)
_EXPONENT = re.compile(r"\d(\.\d+)?[eE][-+]?\d{1,2}", re.ASCII)
_WORDS = parserinfo()
_EXCEL_EPOCH = date(1899, 12, 30)
_ANSWERS = dict.fromkeys(("yes", "y", "true", "t", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "f", "0"), False
)


class DayFirstDate(Refusal):
    """Evidence that a whole file writes the day before the month."""


def parse_iso_date(text: str) -> date:
    if match := re.fullmatch(r"(\d{4})-(\d{2})-(\d{2})", text, re.ASCII):
        return _date(text, *map(int, match.groups()))
    raise Refusal(f'"{text}" is not a date. Write it as YYYY-MM-DD.')


def parse_month(text: str) -> date:
    if match := re.fullmatch(r"(\d{4})-(\d{2})", text, re.ASCII):
        return _date(text, int(match[1]), int(match[2]), 1)
    raise Refusal(f'"{text}" is not a month. Write it as YYYY-MM.')


def parse_date(text: str) -> date:
    """Read 2025-03-15, 3/15/2025, 15 Mar 2025, March 15, 2025, or Excel's day number. A time of day is dropped."""
    bare = _TIME.sub("", text).strip()
    if match := _YEAR_FIRST.fullmatch(bare):
        return _date(text, *(int(part) for part in match.groups() if part))
    if match := _MONTH_FIRST.fullmatch(bare):
        month, day = int(match[1]), int(match[2])
        if day <= 12 < month <= 31:
            raise DayFirstDate(f'"{text}" has the day before the month. Write dates as YYYY-MM-DD or month/day/year.')
        return _date(text, _year(match[3]), month, day)
    if re.fullmatch(r"[2-6]\d{4}(\.\d+)?", bare, re.ASCII):
        return _EXCEL_EPOCH + timedelta(days=int(bare[:5]))
    words = [word for word in re.split(r"[\s,./-]+", bare) if word and _WORDS.weekday(word) is None]
    months = [named for word in words if (named := _WORDS.month(word))]
    numbers = [found[1] for word in words if (found := re.fullmatch(r"(\d{1,4})(st|nd|rd|th)?", word, re.ASCII))]
    if len(words) == 3 and len(months) == 1 and len(numbers) == 2:
        day_text, year_text = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _date(text, _year(year_text), months[0], int(day_text))
    raise Refusal(f'"{text}" is not a date. Write it as YYYY-MM-DD or month/day/year.')


def parse_date_as(text: str, pattern: str) -> date:
    """`pattern` is made of YYYY or YY, MM and DD, with whatever stands between them."""
    shape = re.escape(pattern)
    joined = pattern.isalpha()  # Then leading zeros cannot be left out.
    for part, digits in (
        ("YYYY", "(?P<y>\\d{4})"),
        ("YY", "(?P<y>\\d{2})"),
        ("MM", "(?P<m>\\d?\\d)"),
        ("DD", "(?P<d>\\d?\\d)"),
    ):
        shape = shape.replace(part, digits.replace("d?", "d") if joined else digits, 1)
    if not (found := re.fullmatch(shape, _TIME.sub("", text).strip(), re.ASCII)):
        raise Refusal(f'"{text}" is not a date in the form {pattern}.')
    return _date(text, _year(found["y"]), int(found["m"]), int(found["d"]))


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) != 2 else year + (2000 if year < 69 else 1900)


def _date(text: str, year: int, month: int, day: int) -> date:
    try:
        found = date(year, month, day)
    except ValueError:
        raise Refusal(f'"{text}" is not a day of the calendar.') from None
    if not EARLIEST <= found <= LATEST:
        raise Refusal(f'"{text}" is not between {EARLIEST.year} and {LATEST.year}.')
    return found


def parse_decimal(text: str) -> Decimal:
    """Read 1234.5, $1,234.50, -12, (12.00) or 12.00-."""
    bare = re.sub(r"^([-+(]?)\s*\$\s*|\s*\$$", r"\1", text.strip().replace("−", "-"))
    negative = bare.startswith("-") or bare.endswith("-") or (bare.startswith("(") and bare.endswith(")"))
    if negative:
        bare = bare[1:] if bare.startswith("-") else bare[:-1] if bare.endswith("-") else bare[1:-1]
    else:
        bare = bare.removeprefix("+")
    if _NUMBER.fullmatch(bare) or _EXPONENT.fullmatch(bare):
        value = Decimal(bare.replace(",", ""))
        if int(value.as_tuple().exponent) > 0:
            raise Refusal(f'"{text}" is a number that a spreadsheet has shortened. Write it out in full.')
        if value >= 10**12:
            raise Refusal(f'"{text}" is too large.')
        return -value if negative else value
    if re.fullmatch(r"[\d. ]+,\d+", bare):
        raise Refusal(f'"{text}" seems to have a decimal comma. Write it with a decimal point.')
    raise Refusal(f'"{text}" is not a number.')


def parse_amount(text: str) -> Decimal:
    value = parse_decimal(text)
    if decimals(value) > 2:
        raise Refusal(f'"{text}" is finer than a cent.')
    return cents(value)


def parse_whole(text: str) -> int:
    value = parse_decimal(text)
    if value < 0 or value != int(value):
        raise Refusal(f'"{text}" is not a whole number of zero or more.')
    return int(value)


def parse_answer(text: str) -> bool:
    try:
        return _ANSWERS[text.casefold()]
    except KeyError:
        raise Refusal(f'"{text}" is neither yes nor no.') from None


def parse_identifier(text: str) -> str:
    """An account or meter number: kept as written, leading zeros and all."""
    if re.fullmatch(r"\d(\.\d+)?E\+\d+", text, re.IGNORECASE):
        raise Refusal(f'"{text}" is a number that a spreadsheet has shortened. Format the column as text.')
    return text
