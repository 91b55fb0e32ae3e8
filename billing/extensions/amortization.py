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
    ends: date
    carrying_cost: Decimal
    # By account id.
    collected: Mapping[int, Decimal]
    # Negative once it is over-collected.
    balance: Decimal

    @property
    def billed(self) -> Decimal:
        return total(self.collected.values())


def month_of(in_service: date, closing: date) -> int:
    """Which month a bill counts in. Month 1 takes the periods that close by a month after going into service."""
    return whole_months(in_service, max(closing - DAY, in_service)) + 1


def amortize(
    cost: Decimal, annual_rate: Decimal, in_service: date, billed: Sequence[Mapping[int, Decimal]]
) -> list[Month]:
    """`billed` has each month's collections, which count at its end."""
    balance, months = cost, []
    for month, collected in enumerate(billed, start=1):
        carrying = cents(max(balance, ZERO) * annual_rate / 12)
        balance += carrying - total(collected.values())
        months.append(Month(add_months(in_service, month), carrying, collected, balance))
    return months


def over_collection(months: Sequence[Month]) -> dict[int, Decimal]:
    """Each account's share: by what it paid in the month of recovery, and all that it paid in any later one."""
    shares: dict[int, Decimal] = defaultdict(Decimal)
    for month in months:
        payers = {account: paid for account, paid in sorted(month.collected.items()) if paid > 0}
        if month.balance < 0 and payers:
            parts = share_out(min(-month.balance, month.billed), list(payers.values()))
            for account, part in zip(payers, parts, strict=True):
                shares[account] += part
    return dict(shares)
