"""Every report, by the name that the command line and the API know it by."""

from billing.reports import billed, books, credit
from billing.reports.base import Report

REPORTS: dict[str, Report] = {
    "bills": billed.BILLS,
    "exceptions": billed.EXCEPTIONS,
    "usage": billed.USAGE,
    "ledger": books.LEDGER,
    "trial_balance": books.TRIAL_BALANCE,
    "deposits": credit.DEPOSITS,
    "advances": credit.ADVANCES,
    "suspense": credit.SUSPENSE,
    "refunds": credit.REFUNDS,
    "unclaimed": credit.UNCLAIMED,
    "shut_offs": credit.SHUT_OFFS,
}
