"""Reports on the ledger."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.queries import ledger_numbers, trial_balance
from billing.reports.base import Report, Scope
from utilitybo.errors import Refusal


def _ledger(scope: Scope) -> Iterator[Any]:
    entries = Entry.objects.filter(scope.owns(), date__lte=scope.through).exclude(amount=0)
    columns = ("account__number", "date", "kind", "description", "amount")
    balances: dict[str | None, Decimal] = defaultdict(Decimal)
    for row in entries.order_by("account__number", "date", "id").values_list(*columns).iterator():
        number, day, _, _, amount = row
        balances[number] += amount
        if day >= scope.since:
            yield (*row, balances[number])


def _trial_balance(scope: Scope) -> Iterator[Any]:
    if scope.account:
        raise Refusal("The trial balance is of a whole utility, not of one account.")
    numbers = ledger_numbers(scope.utility)
    for account, totals in sorted(trial_balance(scope.utility, scope.through, scope.since).items()):
        yield account, GL(account).label, numbers[account], totals.debit, totals.credit, totals.balance


LEDGER = Report(
    "Account ledger",
    "Each change to an account's balance, oldest first. A positive amount is more owed.",
    ("account", "date", "kind", "description", "amount", "balance"),
    _ledger,
    "ledger.view_entry",
    summed=("amount",),
)
TRIAL_BALANCE = Report(
    "Trial balance",
    "Each general-ledger account's debits and credits.",
    ("account", "name", "your_number", "debit", "credit", "balance"),
    _trial_balance,
    "ledger.view_entry",
    summed=("debit", "credit", "balance"),
)
