"""When a budget plan is reviewed, and what a review decides. Nothing here touches the database."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from tariffs.rules.plans import BudgetRules
from tariffs.worksheets import Working
from utilitybo.money import ZERO, cents, dollars
from utilitybo.periods import add_months

# A budget amount of zero would tell billing that the plan has ended.
LEAST_AMOUNT = Decimal("1.00")


@dataclass(frozen=True)
class Review:
    """One of the four reviews of a plan's year. The first is the yearly reset."""

    day: date
    # Quarters since the reset, from 0 to 3.
    quarter: int

    @property
    def is_reset(self) -> bool:
        return self.quarter == 0

    @property
    def is_half_year(self) -> bool:
        return self.quarter == 2

    @property
    def months_to_next_reset(self) -> int:
        return 12 - 3 * self.quarter


@dataclass(frozen=True)
class NewAmount:
    amount: Decimal
    # The part of it that pays off the deferred balance.
    carried: Decimal
    # The deferred credit that goes back to the customer, or zero.
    refund: Decimal


def reviews_of(starts: date, rules: BudgetRules) -> Iterator[Review]:
    """A plan's reviews, without end. Its year runs from the tariff's reset month, or else from its own start."""
    first_reset = date(starts.year - 1, rules.reset_month, 1) if rules.reset_month else starts
    for quarters in itertools.count():
        day = add_months(first_reset, 3 * quarters)
        if day > starts:
            yield Review(day, quarter=quarters % 4)


def decide_amount(
    *,
    review: Review,
    amount: Decimal,
    carried: Decimal,
    average_month: Decimal,
    deferred_balance: Decimal,
    rules: BudgetRules,
    working: Working,
) -> NewAmount | None:
    """What a plan of `amount` a month becomes, or None if it stays (Peoples, IV.I; Florida City Gas, Rule 21).

    The reset always sets a new amount. Another review does so only if the change is large enough.
    """
    refund = ZERO
    if review.is_reset and deferred_balance < 0 and rules.refund_credit:
        refund = working.dollars("Credit refunded", -deferred_balance)
        deferred_balance = ZERO

    if review.is_reset or rules.reviews_clear_balance:
        months = review.months_to_next_reset
        carried = cents(deferred_balance / months)
        working.dollars("Deferred balance, a month", carried, f"{dollars(deferred_balance)} ÷ {months}")

    new_amount = max(average_month + carried, LEAST_AMOUNT)
    if not review.is_reset and not _is_worth_changing(review, amount, new_amount, rules):
        return None
    working.dollars("New amount", new_amount)
    return NewAmount(amount=new_amount, carried=carried, refund=refund)


def _is_worth_changing(review: Review, amount: Decimal, new_amount: Decimal, rules: BudgetRules) -> bool:
    change = abs(new_amount - amount)
    half_year_limits = []
    if rules.half_year_dollars:
        half_year_limits.append(rules.half_year_dollars)
    if rules.half_year_share:
        half_year_limits.append(amount * rules.half_year_share)

    if review.is_half_year and half_year_limits:
        return change > min(half_year_limits)
    return change >= amount * rules.quarterly_share
