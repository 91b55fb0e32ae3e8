"""An area's balance, month by month. Pure: no database and no clock."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from utilitybo.money import ZERO, cents, share_out, total
from utilitybo.periods import DAY, add_months, whole_months


@dataclass(frozen=True)
class Month:
    """One row of an amortization schedule."""

    ends: date
    # The month's cost of capital, on the balance that it opened with.
    carrying_cost: Decimal
    # The surcharge billed, by account id.
    collected: Mapping[int, Decimal]
    # What is still to be recovered. It is negative once the area is over-collected.
    balance: Decimal

    @property
    def billed(self) -> Decimal:
        return total(self.collected.values())


def month_of(in_service: date, closing: date) -> int:
    """Which month a bill counts in. Month 1 takes the periods that close by a month after going into service."""
    last_day_billed = max(closing - DAY, in_service)
    return whole_months(in_service, last_day_billed) + 1


def amortize(
    cost: Decimal, annual_rate: Decimal, in_service: date, billed: Sequence[Mapping[int, Decimal]]
) -> list[Month]:
    """The schedule. `billed` has each month's surcharges by account id, which count at the month's end."""
    balance = cost
    months = []
    for number, collected in enumerate(billed, start=1):
        carrying_cost = cents(max(balance, ZERO) * annual_rate / 12)
        balance += carrying_cost - total(collected.values())
        ends = add_months(in_service, number)
        months.append(Month(ends=ends, carrying_cost=carrying_cost, collected=collected, balance=balance))
    return months


def over_collection(months: Sequence[Month]) -> dict[int, Decimal]:
    """What each account is to get back, by account id.

    The excess in the month of recovery is shared by what each paid in that month. Any later month goes back whole.
    """
    shares: dict[int, Decimal] = defaultdict(Decimal)
    for month in months:
        payers = {account_id: paid for account_id, paid in sorted(month.collected.items()) if paid > 0}
        if month.balance >= 0 or not payers:
            continue
        excess = min(-month.balance, month.billed)
        parts = share_out(excess, list(payers.values()))
        for account_id, part in zip(payers, parts, strict=True):
            shares[account_id] += part
    return dict(shares)
