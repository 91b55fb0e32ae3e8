"""What `verify` asks of extensions."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F, Q

from billing.extensions.models import Invoice, ProjectRefund
from billing.ledger.chart import GL
from billing.ledger.queries import trial_balance
from tariffs.models import Utility
from utilitybo.db import sum_of


def advances_agree(utility: Utility) -> Iterator[str]:
    """The register of advances equals account 252, and unpaid construction invoices account 143."""
    books = trial_balance(utility)
    projects: Any = utility.projects.all()
    for project in projects.annotate(summed=sum_of("events__held")).exclude(summed=F("held")):
        yield f"{project} holds {project.held}, but its timeline makes {project.summed}."
    paid = sum_of("refunds__amount", Q(refunds__status=ProjectRefund.Status.PAID))
    for project in projects.annotate(refunded=paid).filter(refunded__gt=F("amount")):
        yield f"{project} has refunded {project.refunded} of {project.amount}."
    held = projects.aggregate(sum=sum_of("held"))["sum"]
    unpaid = Invoice.objects.filter(utility=utility).aggregate(sum=sum_of("unpaid"))["sum"]
    for account, register in ((GL.ADVANCES, -held), (GL.OTHER_RECEIVABLE, unpaid)):
        if books[account].balance != register:
            yield f"{account.label} ({account}) is {books[account].balance}, but its register makes {register}."
