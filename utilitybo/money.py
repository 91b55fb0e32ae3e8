"""Rounding, sharing out and printing of decimal figures."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from itertools import accumulate, pairwise

from utilitybo.errors import Refusal

ZERO = Decimal("0.00")
LARGEST_AMOUNT = Decimal("999999999999.99")
_DUST = Decimal("1e-12")
_STEPS = [Decimal(1).scaleb(-places) for places in range(13)]


def half_up(value: Decimal, places: int) -> Decimal:
    # A third of something leaves ...4999 in the last digits; left there, it would turn an exact half downwards.
    if value.adjusted() < 15:
        value = value.quantize(_DUST)
    return value.quantize(_STEPS[places], ROUND_HALF_UP) + 0  # Adding 0 drops the sign of -0.00.


def cents(value: Decimal) -> Decimal:
    return half_up(value, 2)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def decimals(value: Decimal) -> int:
    """How many decimal places the value really has."""
    return len(f"{value:f}".partition(".")[2].rstrip("0"))


def check_amount(amount: Decimal) -> None:
    """Refuse an amount that is not a positive whole number of cents."""
    if not amount.is_finite() or amount <= 0:
        raise Refusal(f"The amount must be more than zero, not {amount}.")
    if decimals(amount) > 2:
        raise Refusal(f"The amount {amount} is finer than a cent.")
    if amount > LARGEST_AMOUNT:
        raise Refusal(f"The amount {amount} is too large.")


def share_out(whole: Decimal, weights: Sequence[Decimal | int], places: int = 2) -> list[Decimal]:
    """Split `whole` in proportion to `weights`. Running totals are rounded, so the parts add up exactly."""
    weight = sum(weights)
    marks = [half_up(whole * so_far / weight, places) for so_far in accumulate(weights, initial=0)]
    return [after - before for before, after in pairwise(marks)]


def plain(value: Decimal | int, at_least: int = 0, *, grouped: bool = False) -> str:
    """Print without idle zeros, but with `at_least` decimal places."""
    value = Decimal(value)
    return f"{value:{',' if grouped else ''}.{max(at_least, decimals(value))}f}"


def dollars(value: Decimal, at_least: int = 2) -> str:
    return f"{'-' if value < 0 else ''}${plain(abs(value), at_least, grouped=True)}"


def percent(fraction: Decimal) -> str:
    return f"{plain(fraction * 100)}%"
