"""Advances that an earlier system took."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.extensions.models import Project
from billing.extensions.operations.records import UnableToExtend, note
from billing.extensions.queries import next_recalculation
from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from tariffs.models import Utility
from utilitybo.batches import Outcome
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars


@transaction.atomic
def bring_in_advance(
    *,
    utility: Utility,
    project: str,
    applicant: str,
    address: str,
    advance: Decimal,
    in_service: date,
    as_of: date,
    refunded: Decimal | None = None,
    paid_on: date | None = None,
    window_months: int | None = None,
    by: User | None = None,
) -> Outcome[Project]:
    """Further customers bring refunds from here on. The first forecast is unknown, so there is no recalculation."""
    rules, held = utility.rules.extensions, advance - (refunded or ZERO)
    check_amount(advance)
    if not 0 < held <= advance:
        raise UnableToExtend("What was refunded must be from zero to less than the advance.")
    if in_service > as_of or (window_months or 0) > 1000:
        raise UnableToExtend("The main must be in service by the as_of date, with a window of at most 1,000 months.")
    if known := utility.projects.filter(name=project).first():
        if (known.amount, known.in_service_on) != (advance, in_service):
            raise UnableToExtend(f"There is already a project {project}, with other figures.")
        return Outcome(known)
    made = utility.projects.create(
        name=project,
        kind=Project.Kind.MAIN,
        status=Project.Status.IN_SERVICE,
        applicant="\n".join([applicant, *(part.strip() for part in address.split(",", 1))]),
        estimated_on=paid_on or in_service,
        cost=advance,
        amount=advance,
        window_months=window_months or rules.window_months,
        paid_on=paid_on or in_service,
        in_service_on=in_service,
    )
    words = f"Advance brought forward: {dollars(advance)}, less {dollars(advance - held)} refunded"
    note(made, as_of, words, Transfer(GL.CONVERSION, GL.ADVANCES, held), by)
    warning = ""
    while due := next_recalculation(made):
        made.recalculations += 1
        if due > as_of:
            warning = f"WARNING: {project} is still owed a recalculation, which must be worked out by hand."
    made.save()
    return Outcome(made, stored=True, warning=warning)
