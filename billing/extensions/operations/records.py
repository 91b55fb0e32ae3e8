"""What projects and areas both keep: the timeline, its postings, and invoices.

Their entries are on no customer's account, so nothing in `billing.follow_ups.AFTER_POSTING` follows from them.
"""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from typing import TypeVar

from django.db import transaction

from billing.extensions.models import Area, Event, Invoice, Load, Project, ProjectRefund
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, store
from billing.payments.events import refunds_queued
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars

Owner = TypeVar("Owner", bound=Project | Area)


class UnableToExtend(Refusal):
    pass


def lock(record: Owner) -> Owner:
    """Whatever changes a project or an area locks it first, and works on it as it then is."""
    return type(record).objects.select_for_update(no_key=True).get(pk=record.pk)  # type: ignore[return-value]


def note(
    owner: Project | Area, day: date, description: str, move: Transfer | None = None, by: User | None = None
) -> Event:
    """Add a line to a locked record's timeline, and post any money that moved.

    A move to or from account 252 also changes the advance that the project holds.
    """
    entry = None
    change_in_held = ZERO
    if move and move.amount:
        new_entry = NewEntry(
            account_id=None,
            date=day,
            kind=Entry.Kind.CONSTRUCTION,
            description=f"{owner}: {description}",
            transfers=[move],
        )
        [entry] = store(owner.utility, [new_entry], by=by)
        change_in_held = _change_in_advances(move)
    if change_in_held and isinstance(owner, Project):
        owner.held += change_in_held
        owner.save(update_fields=["held"])
    return owner.events.create(
        date=day,
        description=description[:300],
        entry=entry,
        amount=move.amount if move else ZERO,
        held=change_in_held,
    )


def _change_in_advances(move: Transfer) -> Decimal:
    if move.credit == GL.ADVANCES:
        return move.amount
    if move.debit == GL.ADVANCES:
        return -move.amount
    return ZERO


def _ledger_account_for(invoice: Invoice) -> str:
    """What an invoice is credited to."""
    if invoice.purpose == Invoice.Purpose.SHORTFALL:
        return GL.OTHER_REVENUE
    if invoice.purpose == Invoice.Purpose.CONSTRUCTION and invoice.project and invoice.project.is_refundable:
        return GL.ADVANCES
    return GL.PLANT


def send_invoice(
    owner: Project | Area,
    purpose: str,
    description: str,
    amount: Decimal,
    day: date,
    working: list[list[str]],
    by: User | None = None,
) -> Invoice:
    """Invoice a locked project's applicant, or a locked area's guarantor.

    It debits other receivables (143). It credits advances (252) for a main, other revenue (495) for a commitment's
    shortfall, and plant (101) for anything else.
    """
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
    invoiced = Transfer(debit=GL.OTHER_RECEIVABLE, credit=_ledger_account_for(invoice), amount=amount)
    note(owner, day, f"{invoice}: {description}", invoiced, by)
    return invoice


def _lock_unpaid(invoice: Invoice, day: date) -> tuple[Project | Area, Invoice]:
    """An invoice's locked owner, and the invoice as it then is."""
    owner = lock(invoice.owner)
    invoice = Invoice.objects.get(pk=invoice.pk)
    if not invoice.unpaid:
        raise UnableToExtend(f"{invoice} has nothing left to pay.")
    if day < invoice.date:
        raise UnableToExtend(f"{invoice} is dated {invoice.date}, which is after {day}.")
    return owner, invoice


@transaction.atomic
def pay_invoice(
    *, invoice: Invoice, day: date, amount: Decimal | None = None, reference: str = "", by: User | None = None
) -> Invoice:
    """Record a payment of an invoice. With no amount, it is all that is unpaid.

    It debits cash (131) and credits other receivables (143). Once a project's construction invoice is paid in full,
    its main can go into service. Refuses more than is unpaid, and a day before the invoice's.
    """
    owner, invoice = _lock_unpaid(invoice, day)
    if amount is None:
        amount = invoice.unpaid
    check_amount(amount)
    if amount > invoice.unpaid:
        raise UnableToExtend(f"Only {dollars(invoice.unpaid)} is unpaid.")

    invoice.unpaid -= amount
    invoice.save()
    payment = Transfer(debit=GL.CASH, credit=GL.OTHER_RECEIVABLE, amount=amount)
    note(owner, day, f"Payment on {invoice} {reference}".strip(), payment, by)
    if isinstance(owner, Project) and invoice.purpose == Invoice.Purpose.CONSTRUCTION and not invoice.unpaid:
        owner.paid_on = day
        owner.save()
    return invoice


@transaction.atomic
def cancel_invoice(*, invoice: Invoice, reason: str, day: date, by: User | None = None) -> Invoice:
    """Let go of what is unpaid, by reversing that much of the invoice's posting.

    A project's advance or contribution falls to what was paid, and then counts as paid in full. Refuses an invoice
    with nothing unpaid, and a day before the invoice's.
    """
    owner, invoice = _lock_unpaid(invoice, day)
    reversal = Transfer(debit=_ledger_account_for(invoice), credit=GL.OTHER_RECEIVABLE, amount=invoice.unpaid)
    note(owner, day, f"{invoice} canceled: {reason}", reversal, by)
    if isinstance(owner, Project) and invoice.purpose == Invoice.Purpose.CONSTRUCTION:
        owner.amount -= invoice.unpaid
        owner.paid_on = day if owner.amount else None
        owner.save()
    invoice.unpaid = ZERO
    invoice.cancelled_on = day
    invoice.save()
    return invoice


def queue_refund(
    project: Project,
    *,
    date: date,
    reason: str,
    amount: Decimal,
    raised_by: User | None = None,
    working: Sequence[list[str]] = (),
    load: Load | None = None,
) -> ProjectRefund:
    """Have a refund wait for approval. It posts nothing, and sets off `AFTER_REFUNDS_ARE_QUEUED`."""
    refund = project.refunds.create(
        date=date, reason=reason, amount=amount, raised_by=raised_by, working=list(working), load=load
    )
    refunds_queued(utility=project.utility, refunds=[refund])
    return refund
