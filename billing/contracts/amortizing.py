"""Repaying a cost in level monthly amounts. Pure: no database and no clock."""

from dataclasses import dataclass
from decimal import Decimal

from utilitybo.money import cents


@dataclass(frozen=True)
class Instalment:
    amount: Decimal
    # What is still owed before this month's carrying cost.
    owed_before: Decimal


def amortize(cost: Decimal, annual_rate: Decimal, months: int) -> list[Instalment]:
    """The last installment takes up the rounding."""
    rate = annual_rate / 12
    level = cents(cost * rate / (1 - (1 + rate) ** -months) if rate else cost / months)
    owed, instalments = cost, []
    for month in range(1, months + 1):
        due = owed + cents(owed * rate)
        instalments.append(Instalment(due if month == months else min(level, due), owed))
        owed = due - instalments[-1].amount
    return instalments
