"""Why is this bill higher? The earlier bill is priced again with one thing changed at a time."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal

from billing.bills.models import Bill
from billing.bills.repricing import load_issued
from tariffs import rating
from tariffs.queries import load_book
from tariffs.vocabulary import Per, PeriodKind
from utilitybo.money import cents, total
from utilitybo.periods import Period, add_months


@dataclass(frozen=True)
class Change:
    """The four parts add up to the difference in charges."""

    before: Bill
    after: Bill
    days: Decimal
    usage: Decimal
    price: Decimal
    one_off: Decimal

    @property
    def total(self) -> Decimal:
        return self.after.charges - self.before.charges


def _one_offs(bill: Bill) -> Decimal:
    return total(line.amount for line in bill.lines.all() if line.one_off_id)


def _steps(book: rating.Book, before: Bill, after: Bill) -> list[Decimal]:
    """The earlier bill as it was; with the later one's days at its own daily use; and with the later one's therms."""
    therms = [before.therms, before.therms * after.period.days / before.period.days, after.therms]
    with suppress(rating.CannotPrice, ValueError):
        [issued] = load_issued([before.account_id], book, before.ends, before.ends)
        first = replace(issued.service, cubic_feet=None)
        longer = replace(
            first,
            period=Period(before.ends - timedelta(days=after.period.days), before.ends),
            kind=PeriodKind(after.kind),
        )
        return [
            rating.rate(book, replace(each, therms=used)).total
            for each, used in zip((first, longer, longer), therms, strict=True)
        ]
    # Its prices are no longer on file, so its average stands in for them.
    by_use = total(line.amount for line in before.lines.all() if line.unit in (Per.THERM, Per.DEKATHERM, Per.MCF))
    return [cents(used * by_use / (before.therms or 1)) for used in therms]


def explain(before: Bill, after: Bill, book: rating.Book) -> Change:
    first, longer, used = _steps(book, before, after)
    one_off = _one_offs(after) - _one_offs(before)
    return Change(
        before, after, longer - first, used - longer, after.charges - before.charges - (used - first) - one_off, one_off
    )


def changes_for(bill: Bill) -> dict[str, Change]:
    """Against `last_month` and `last_year`, where the account has those bills."""
    live, year_ago = bill.account.bills.live().defer("printed"), add_months(bill.period.middle, -12)
    earlier = {
        "last_month": live.filter(ends=bill.starts).first(),
        "last_year": live.filter(starts__lte=year_ago, ends__gt=year_ago, ends__lte=bill.starts).first(),
    }
    book = load_book(bill.utility)
    return {name: explain(before, bill, book) for name, before in earlier.items() if before}
