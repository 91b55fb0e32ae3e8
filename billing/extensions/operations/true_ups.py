"""What was paid out or invoiced is not taken back by itself. The difference waits for staff, as a true-up."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from billing.extensions.models import Area, Invoice, Project, TrueUp
from billing.extensions.operations.records import (
    UnableToExtend,
    fit_advance_to_window,
    ledger_account_for,
    lock,
    note,
    send_invoice,
)
from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from tariffs.worksheets.base import Working
from utilitybo.db import sum_of
from utilitybo.models import User
from utilitybo.money import ZERO, dollars, total

Status = TrueUp.Status


def withdraw_true_ups(true_ups: QuerySet[TrueUp]) -> None:
    """Withdraw those that are waiting."""
    for true_up in true_ups.filter(status=Status.WAITING):
        true_up.status = Status.WITHDRAWN
        true_up.save()


def propose_true_up(proposal: TrueUp) -> None:
    """Make an unsaved true-up the one that waits for its subject. Its project or area must be locked.

    One of nothing withdraws what waited. One that staff last declined is not proposed again.
    """
    owner = proposal.owner
    earlier = owner.true_ups.filter(subject=proposal.subject, load=proposal.load, year=proposal.year)
    latest = earlier.exclude(status=Status.WITHDRAWN).order_by("id").last()
    if latest and latest.status != Status.ACCEPTED and latest.amount == proposal.amount:
        return
    withdraw_true_ups(earlier)
    if proposal.amount:
        proposal.save()
        note(owner, proposal.date, f"{proposal} proposed. {proposal.description}")


def settle_invoices(
    owner: Project | Area,
    *,
    purpose: str,
    description: str,
    owed: Decimal,
    day: date,
    working: Working,
    year: int | None = None,
) -> None:
    """Invoice a shortfall or a guaranty. If it was invoiced before, propose the difference instead."""
    invoices = owner.invoices.filter(purpose=purpose, year=year)
    if not invoices.exists():
        if owed:
            send_invoice(owner, purpose, description, owed, day, working.steps, year=year)
        return

    credits = owner.true_ups.filter(subject=purpose, year=year, status=Status.ACCEPTED, amount__lt=0)
    invoiced = total(invoice.amount for invoice in invoices) + total(credit.amount for credit in credits)
    working.dollars("Owed", owed)
    working.dollars("Less what was invoiced", invoiced)
    # What staff have already canceled is not credited again.
    most_to_credit = total(invoice.unpaid for invoice in invoices) + _paid_and_kept(owner, purpose, year)
    proposal = TrueUp(
        subject=purpose,
        year=year,
        date=day,
        description=description,
        amount=max(owed - invoiced, -max(most_to_credit, ZERO)),
        working=working.steps,
    )
    if isinstance(owner, Project):
        proposal.project = owner
    else:
        proposal.area = owner
    propose_true_up(proposal)


def _paid_and_kept(owner: Project | Area, purpose: str, year: int | None) -> Decimal:
    invoices = owner.invoices.filter(purpose=purpose, year=year, payments__returned_on=None)
    paid = invoices.aggregate(sum=sum_of("payments__amount"))["sum"]
    repaid = owner.true_ups.filter(subject=purpose, year=year).aggregate(sum=sum_of("repaid"))["sum"]
    return Decimal(paid - repaid)


def _lock_waiting(true_up: TrueUp) -> tuple[Project | Area, TrueUp]:
    """A true-up's locked owner, and the true-up as it then is."""
    owner = lock(true_up.owner)
    true_up = TrueUp.objects.get(pk=true_up.pk)
    if not true_up.is_waiting:
        raise UnableToExtend(f"This true-up is already {true_up.status}.")
    return owner, true_up


@transaction.atomic
def accept_true_up(*, true_up: TrueUp, day: date, by: User, check_number: str = "") -> TrueUp:
    """Invoice or credit the difference. Refuses a true-up that is not waiting.

    A charge is a new invoice; for a refund that was not earned, it credits advances (252). A credit comes off what is
    unpaid (143), and the rest is paid back in cash (131).
    """
    owner, true_up = _lock_waiting(true_up)
    true_up.status = Status.ACCEPTED
    true_up.decided_by = by
    true_up.note = check_number
    if true_up.amount < 0:
        _credit(owner, true_up, day, by)
    elif true_up.subject == TrueUp.Subject.REFUND and isinstance(owner, Project):
        description = f"Refunded in error. {true_up.description}"[:300]
        send_invoice(owner, Invoice.Purpose.OVERPAYMENT, description, true_up.amount, day, true_up.working, by)
        fit_advance_to_window(owner, day, by)
        # Another refund may have been cut short by this one.
        owner.awaits_review = True
        owner.save()
    else:
        send_invoice(
            owner, true_up.subject, true_up.description, true_up.amount, day, true_up.working, by, true_up.year
        )
    true_up.save()
    return true_up


def _credit(owner: Project | Area, true_up: TrueUp, day: date, by: User) -> None:
    invoices = list(owner.invoices.filter(purpose=true_up.subject, year=true_up.year).order_by("-id"))
    credited_to = ledger_account_for(invoices[0])
    left = -true_up.amount
    for invoice in invoices:
        if part := min(left, invoice.unpaid):
            invoice.unpaid -= part
            invoice.save()
            left -= part
            reduction = Transfer(debit=credited_to, credit=GL.OTHER_RECEIVABLE, amount=part)
            note(owner, day, f"{invoice} lowered, after a correction", reduction, by)

    # Staff may have canceled some of it since the true-up was proposed.
    true_up.repaid = max(min(left, _paid_and_kept(owner, true_up.subject, true_up.year)), ZERO)
    if true_up.repaid:
        name = invoices[0].to.splitlines()[0]
        repayment = Transfer(debit=credited_to, credit=GL.CASH, amount=true_up.repaid)
        note(owner, day, f"{dollars(true_up.repaid)} paid back to {name}, after a correction", repayment, by)


@transaction.atomic
def decline_true_up(*, true_up: TrueUp, reason: str, day: date, by: User) -> TrueUp:
    """Let what was paid out or invoiced stand. It posts nothing, and the same difference is not proposed again."""
    owner, true_up = _lock_waiting(true_up)
    true_up.status = Status.DECLINED
    true_up.decided_by = by
    true_up.note = reason
    true_up.save()
    note(owner, day, f"{true_up} declined: {reason}")
    return true_up
