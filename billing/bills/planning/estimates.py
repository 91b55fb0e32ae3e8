"""Estimating a missing read from an account's history."""

from collections.abc import Sequence
from decimal import Decimal

from billing.bills.planning.facts import Basis, PlannedBill, PointUsage
from tariffs.rules import ReadRules
from utilitybo.money import total
from utilitybo.periods import Period, add_months


def history_of(point: int, past_usage: Sequence[PointUsage], bills: Sequence[PlannedBill]) -> list[PointUsage]:
    """What one point of delivery has used: in an earlier system, and then on each bill."""
    history = [usage for usage in past_usage if usage.point == point]
    for bill in bills:
        # A point has two parts on one bill if its meter was exchanged.
        parts = [part for part in bill.measured if part.point == point]
        if parts:
            usage = PointUsage(
                point=point,
                period=Period(parts[0].period.start, parts[-1].period.end),
                cubic_feet=total(part.cubic_feet for part in parts),
                estimated=parts[-1].basis == Basis.ESTIMATED,
            )
            history.append(usage)
    return history


def estimate(period: Period, history: Sequence[PointUsage], rules: ReadRules) -> Decimal | None:
    """The cubic feet to bill for a period, or None with nothing to go on. `history` is oldest first.

    It is the daily use of comparable periods, times the days. Where the tariff says so, an account that has had too
    many estimates in a row is billed its highest period of the last twelve months instead (Okaloosa, VI.B).
    """
    limit = rules.estimates_before_highest
    if limit and _estimates_in_a_row(history) >= limit:
        year_ago = add_months(period.start, -12)
        return max(usage.cubic_feet for usage in history if usage.period.end > year_ago)

    comparable = _comparable_periods(period, history, rules)
    if not comparable:
        return None
    cubic_feet = total(usage.cubic_feet for usage in comparable)
    days = sum(usage.period.days for usage in comparable)
    return cubic_feet * period.days / days


def _estimates_in_a_row(history: Sequence[PointUsage]) -> int:
    count = 0
    for usage in reversed(history):
        if not usage.estimated:
            break
        count += 1
    return count


def _comparable_periods(period: Period, history: Sequence[PointUsage], rules: ReadRules) -> list[PointUsage]:
    """The same period last year, or else the latest few. An estimate is never based on another."""
    actual = [usage for usage in history if not usage.estimated]
    middle_last_year = add_months(period.middle, -12)
    last_year = [usage for usage in actual if middle_last_year in usage.period]
    if last_year:
        return last_year
    return actual[-rules.estimate_periods :]
