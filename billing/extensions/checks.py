"""What `verify` asks of extensions."""

from collections.abc import Iterator

from django.db.models import F, Q

from billing.extensions.models import Invoice, ProjectRefund
from billing.ledger.chart import GL
from billing.ledger.queries import trial_balance
from tariffs.models import Utility
from utilitybo.db import sum_of


def advances_agree(utility: Utility) -> Iterator[str]:
    """The register of advances equals account 252, and unpaid construction invoices account 143."""
    yield from _timelines_agree(utility)
    yield from _refunds_are_within_advances(utility)
    yield from _registers_agree_with_the_ledger(utility)


def _timelines_agree(utility: Utility) -> Iterator[str]:
    projects = utility.projects.annotate(by_timeline=sum_of("events__held"))
    for project in projects.exclude(by_timeline=F("held")):
        yield f"{project} holds {project.held}, but its timeline makes {project.by_timeline}."


def _refunds_are_within_advances(utility: Utility) -> Iterator[str]:
    is_paid = Q(refunds__status=ProjectRefund.Status.PAID)
    projects = utility.projects.annotate(refunded=sum_of("refunds__amount", is_paid))
    for project in projects.filter(refunded__gt=F("amount")):
        overpayments = project.invoices.filter(purpose=Invoice.Purpose.OVERPAYMENT)
        refunded = project.refunded - overpayments.aggregate(sum=sum_of("amount"))["sum"]
        if refunded > project.amount:
            yield f"{project} has refunded {refunded} of {project.amount}."


def _registers_agree_with_the_ledger(utility: Utility) -> Iterator[str]:
    books = trial_balance(utility)
    held = utility.projects.aggregate(sum=sum_of("held"))["sum"]
    unpaid = Invoice.objects.filter(utility=utility).aggregate(sum=sum_of("unpaid"))["sum"]
    # Advances are a liability, so their balance is a credit.
    registers = {GL.ADVANCES: -held, GL.OTHER_RECEIVABLE: unpaid}
    for ledger_account, register in registers.items():
        balance = books[ledger_account].balance
        if balance != register:
            yield f"{ledger_account.label} ({ledger_account}) is {balance}, but its register makes {register}."
