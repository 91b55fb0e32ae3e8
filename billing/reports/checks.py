"""What `verify` asks of the reports."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from billing.ledger.chart import GL
from billing.ledger.models import Posting
from billing.ledger.queries import trial_balance
from billing.reports.base import Scope
from billing.reports.catalog import REPORTS
from billing.reports.revenue import BILL_KINDS, SALES, credited_by_bills
from tariffs.models import Utility
from utilitybo.db import sum_of
from utilitybo.errors import listed
from utilitybo.money import ZERO, total
from utilitybo.periods import LATEST

# Each report's columns, the ledger accounts that they add up to, and whether those are debits (1) or credits (-1).
_CONTROLS: list[tuple[str, tuple[str, ...], tuple[str, ...], int]] = [
    ("aged_receivables", ("balance",), (GL.RECEIVABLE,), 1),
    ("cash_receipts", ("amount",), (GL.CASH,), 1),
    ("revenue", ("revenue",), SALES, -1),
    ("taxes", ("amount",), (GL.TAXES_PAYABLE,), -1),
    ("deposits", ("held", "billed"), (GL.DEPOSITS,), -1),
    ("advances", ("held",), (GL.ADVANCES,), -1),
    ("suspense", ("amount",), (GL.SUSPENSE,), -1),
]


def _sum(name: str, columns: Sequence[str], scope: Scope) -> Decimal:
    return total(row[column] for row in REPORTS[name].rows(scope) for column in columns)


def reports_agree(utility: Utility) -> Iterator[str]:
    """Each report adds up to its accounts in the ledger, now and at the last closing."""
    for day in (LATEST, *utility.closings.order_by("-through").values_list("through", flat=True)[:1]):
        books = trial_balance(utility, day)
        for name, columns, accounts, sign in _CONTROLS:
            listed_sum, control = (
                _sum(name, columns, Scope(utility, through=day)),
                sign * total(books[each].balance for each in accounts),
            )
            if listed_sum != control:
                yield f"{REPORTS[name].title} to {day} makes {listed_sum}, but {listed(accounts)} has {control}."


def lines_agree(utility: Utility) -> Iterator[str]:
    """The bills' lines, which the register and rider reports add up, equal their postings, account by account."""
    posted: dict[str, Decimal] = defaultdict(Decimal)
    postings = Posting.objects.filter(entry__utility=utility, entry__kind__in=BILL_KINDS)
    for debit, credit, amount in postings.values_list("debit", "credit").annotate(moved=sum_of("amount")):
        posted[debit] -= amount
        posted[credit] += amount
    lines = credited_by_bills(Scope(utility))
    for account in (posted.keys() | lines.keys()) - {GL.RECEIVABLE, GL.BUDGET}:
        if posted[account] != lines.get(account, ZERO):
            yield f"Bills posted {posted[account]} to {account}, but their lines make {lines.get(account, ZERO)}."
