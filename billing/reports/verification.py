"""Checking the books against each other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from billing.bills import checks as bills
from billing.deposits import checks as deposits
from billing.extensions.checks import advances_agree
from billing.ledger import checks as ledger
from billing.payments import checks as payments
from billing.reports.checks import lines_agree, reports_agree
from billing.transport.checks import balancing_keeps_nothing
from tariffs.models import Utility
from utilitybo.db import snapshot

CHECKS: list[Callable[[Utility], Iterator[str]]] = [
    ledger.entries_balance,
    ledger.reversals_negate,
    ledger.receivables_agree,
    bills.bills_add_up,
    bills.periods_join,
    payments.payments_agree,
    deposits.deposits_agree,
    advances_agree,
    balancing_keeps_nothing,
    lines_agree,
    reports_agree,
]


@dataclass(frozen=True)
class Finding:
    claim: str
    differences: list[str]


def verify(utility: Utility) -> list[Finding]:
    with snapshot():
        return [Finding(str(check.__doc__).splitlines()[0], list(check(utility))) for check in CHECKS]
