"""The timeline, its postings, and invoices."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any, TypeVar

from django.db import transaction

from billing.extensions.models import Area, Event, Invoice, Project, ProjectRefund
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, store
from billing.payments.events import refunds_queued
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars

_CREDITED = {Invoice.Purpose.SHORTFALL.value: GL.OTHER_REVENUE}
R = TypeVar("R", Project, Area)


class UnableToExtend(Refusal):
    pass


def lock(record: R) -> R:
    """Whatever changes a project or an area locks it first, and works on it as it then is."""
    return type(record).objects.select_for_update(no_key=True).get(pk=record.pk)


def note(
    owner: Project | Area, day: date, description: str, move: Transfer | None = None, by: User | None = None
) -> Event:
    """Add to a locked record's timeline, and post any money that moved."""
    entry, held = None, ZERO
    if move and move.amount:
        [entry] = store(
            owner.utility, [NewEntry(None, day, Entry.Kind.CONSTRUCTION, f"{owner}: {description}", [move])], by=by
        )
        held = move.amount * ((move.credit == GL.ADVANCES) - (move.debit == GL.ADVANCES))
    if held and isinstance(owner, Project):
        owner.held += held
        owner.save(update_fields=["held"])
    return owner.events.create(
        date=day, description=description[:300], entry=entry, amount=move.amount if move else ZERO, held=held
    )


def _credited(invoice: Invoice) -> str:
    if invoice.purpose == Invoice.Purpose.CONSTRUCTION and invoice.project and invoice.project.is_refundable:
        return GL.ADVANCES
    return _CREDITED.get(invoice.purpose, GL.PLANT)


def send_invoice(
    owner: Project | Area,
    purpose: str,
    description: str,
    amount: Decimal,
    day: date,
    working: list[list[str]],
    by: User | None = None,
) -> Invoice:
    invoice = owner.invoices.create(
        utility=owner.utility,
        purpose=purpose,
        to=owner.applicant if isinstance(owner, Project) else owner.guarantor,
        date=day,
        due_on=day + timedelta(days=owner.utility.rules.billing.due_days),
        description=description,
        amount=amount,
        unpaid=amount,
        working=working,
    )
    note(owner, day, f"{invoice}: {description}", Transfer(GL.OTHER_RECEIVABLE, _credited(invoice), amount), by)
    return invoice


def _open(invoice: Invoice, day: date) -> tuple[Any, Invoice]:
    owner, invoice = lock(invoice.owner), Invoice.objects.get(pk=invoice.pk)
    if not invoice.unpaid:
        raise UnableToExtend(f"{invoice} has nothing left to pay.")
    if day < invoice.date:
        raise UnableToExtend(f"{invoice} is dated {invoice.date}, which is after {day}.")
    return owner, invoice


@transaction.atomic
def pay_invoice(
    *, invoice: Invoice, day: date, amount: Decimal | None = None, reference: str = "", by: User | None = None
) -> Invoice:
    """Record a payment. With no amount, it is all that is unpaid."""
    owner, invoice = _open(invoice, day)
    check_amount(amount := invoice.unpaid if amount is None else amount)
    if amount > invoice.unpaid:
        raise UnableToExtend(f"Only {dollars(invoice.unpaid)} is unpaid.")
    invoice.unpaid -= amount
    invoice.save()
    note(owner, day, f"Payment on {invoice} {reference}".strip(), Transfer(GL.CASH, GL.OTHER_RECEIVABLE, amount), by)
    if invoice.purpose == Invoice.Purpose.CONSTRUCTION and not invoice.unpaid:
        owner.paid_on = day
        owner.save()
    return invoice


@transaction.atomic
def cancel_invoice(*, invoice: Invoice, reason: str, day: date, by: User | None = None) -> Invoice:
    """Let go of what is unpaid."""
    owner, invoice = _open(invoice, day)
    note(
        owner,
        day,
        f"{invoice} canceled: {reason}",
        Transfer(_credited(invoice), GL.OTHER_RECEIVABLE, invoice.unpaid),
        by,
    )
    if invoice.purpose == Invoice.Purpose.CONSTRUCTION:
        owner.amount -= invoice.unpaid
        owner.paid_on = day if owner.amount else None
        owner.save()
    invoice.unpaid, invoice.cancelled_on = ZERO, day
    invoice.save()
    return invoice


def queue_refund(project: Project, **particulars: Any) -> ProjectRefund:
    refund = project.refunds.create(**particulars)
    refunds_queued(utility=project.utility, refunds=[refund])
    return refund
