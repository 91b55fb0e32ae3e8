"""Repaying a cost in level monthly amounts. Pure: no database and no clock."""

from dataclasses import dataclass
from decimal import Decimal

from utilitybo.money import cents


@dataclass(frozen=True)
class Installment:
    amount: Decimal
    # What is still owed before this month's carrying cost.
    owed_before: Decimal


def amortize(cost: Decimal, annual_rate: Decimal, months: int) -> list[Installment]:
    """Level monthly amounts, of which the last takes up the rounding."""
    monthly_rate = annual_rate / 12
    level_amount = _level_amount(cost, monthly_rate, months)
    installments = []
    owed = cost
    for month in range(1, months + 1):
        with_carrying_cost = owed + cents(owed * monthly_rate)
        amount = min(level_amount, with_carrying_cost)
        if month == months:
            amount = with_carrying_cost
        installments.append(Installment(amount=amount, owed_before=owed))
        owed = with_carrying_cost - amount
    return installments


def _level_amount(cost: Decimal, monthly_rate: Decimal, months: int) -> Decimal:
    """The payment of an ordinary annuity."""
    if monthly_rate == 0:
        return cents(cost / months)
    return cents(cost * monthly_rate / (1 - (1 + monthly_rate) ** -months))
