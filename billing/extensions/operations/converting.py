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

LONGEST_WINDOW_MONTHS = 1000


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
    """Store a main that is already in service, and what is left of its advance. A second time, it does nothing.

    It debits opening balances (186) and credits advances (252). Further customers bring refunds from here on. The
    first forecast is unknown, so there is no recalculation, and the outcome warns of any that is still owed.
    """
    check_amount(advance)
    held = advance - (refunded or ZERO)
    if not 0 < held <= advance:
        raise UnableToExtend("What was refunded must be from zero to less than the advance.")
    if in_service > as_of or (window_months or 0) > LONGEST_WINDOW_MONTHS:
        raise UnableToExtend(
            f"The main must be in service by the as_of date, with a window of at most {LONGEST_WINDOW_MONTHS:,} months."
        )
    if on_file := utility.projects.filter(name=project).first():
        if on_file.amount != advance or on_file.in_service_on != in_service:
            raise UnableToExtend(f"There is already a project {project}, with other figures.")
        return Outcome(on_file)

    # The street goes on one line, and the town on the next.
    address_lines = [part.strip() for part in address.split(",", 1)]
    main = utility.projects.create(
        name=project,
        kind=Project.Kind.MAIN,
        status=Project.Status.IN_SERVICE,
        applicant="\n".join([applicant, *address_lines]),
        estimated_on=paid_on or in_service,
        cost=advance,
        amount=advance,
        window_months=window_months or utility.rules.extensions.window_months,
        paid_on=paid_on or in_service,
        in_service_on=in_service,
    )
    description = f"Advance brought forward: {dollars(advance)}, less {dollars(advance - held)} refunded"
    note(main, as_of, description, Transfer(debit=GL.CONVERSION, credit=GL.ADVANCES, amount=held), by)

    # Count every recalculation as dealt with, so that the daily job attempts none.
    warning = ""
    while due_on := next_recalculation(main):
        main.recalculations += 1
        if due_on > as_of:
            warning = f"WARNING: {project} is still owed a recalculation, which must be worked out by hand."
    main.save()
    return Outcome(main, stored=True, warning=warning)
