"""Estimating a missing read from an account's history."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import takewhile

from billing.bills.planning.facts import Basis, PlannedBill, Usage
from tariffs.rules import ReadRules
from utilitybo.money import total
from utilitybo.periods import Period, add_months


def history_of(point: int, past: Sequence[Usage], bills: Sequence[PlannedBill]) -> list[Usage]:
    history = [usage for usage in past if usage.point == point]
    for bill in bills:
        if parts := [part for part in bill.measured if part.point == point]:
            period = Period(parts[0].period.start, parts[-1].period.end)
            estimated = parts[-1].basis == Basis.ESTIMATED
            history.append(Usage(point, period, total(part.cubic_feet for part in parts), estimated))
    return history


def estimate(period: Period, history: Sequence[Usage], rules: ReadRules) -> Decimal | None:
    """The cubic feet to bill for a period, or None with nothing to go on. `history` is oldest first."""
    in_a_row = len(list(takewhile(lambda usage: usage.estimated, reversed(history))))
    if rules.estimates_before_highest and in_a_row >= rules.estimates_before_highest:
        year_ago = add_months(period.start, -12)
        return max(usage.cubic_feet for usage in history if usage.period.end > year_ago)

    actual = [usage for usage in history if not usage.estimated]
    middle_last_year = add_months(period.middle, -12)
    like = [usage for usage in actual if middle_last_year in usage.period] or actual[-rules.estimate_periods :]
    if not like:
        return None
    return total(usage.cubic_feet for usage in like) * period.days / sum(usage.period.days for usage in like)
