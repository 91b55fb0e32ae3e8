"""Putting a project or an invoice right: a payment that came back, or a wrong in-service date."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.operations.corrections import check_reason, record_wide_correction
from billing.extensions.models import Invoice, InvoicePayment, Project, ProjectRefund
from billing.extensions.operations.projects import set_in_service
from billing.extensions.operations.records import UnableToExtend, cancel_invoice, lock, note
from billing.extensions.operations.reworking import rework_project
from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from utilitybo.models import User
from utilitybo.money import dollars


@transaction.atomic
def return_invoice_payment(
    *, invoice: Invoice, reason: str, day: date, payment: InvoicePayment | None = None, by: User | None = None
) -> Invoice:
    """Record that a payment bounced, or was keyed in error. It need not be named if the invoice has only one.

    It debits other receivables (143) and credits cash (131). An advance is unpaid again, so its main cannot go into
    service and no refund of it can be paid. Refuses a payment that is already returned, and a day before the payment's.
    """
    check_reason(reason)
    owner = lock(invoice.owner)
    invoice = Invoice.objects.get(pk=invoice.pk)
    payment = _standing_payment(invoice, payment)
    if day < payment.date:
        raise UnableToExtend(f"The payment is dated {payment.date}, which is after {day}.")

    payment.returned_on = day
    payment.save()
    invoice.unpaid += payment.amount
    invoice.cancelled_on = None
    invoice.save()
    reversal = Transfer(debit=GL.OTHER_RECEIVABLE, credit=GL.CASH, amount=payment.amount)
    note(owner, day, f"Returned payment on {invoice}: {reason}", reversal, by)
    what = f"The payment of {payment} was returned, so {dollars(invoice.unpaid)} is unpaid on {invoice} of {owner}"
    record_wide_correction(utility=invoice.utility, what=what, reason=reason, by=by)

    if isinstance(owner, Project) and invoice.purpose == Invoice.Purpose.CONSTRUCTION:
        owner.paid_on = None
        owner.save()
        if owner.status == Project.Status.CANCELLED and _lower_waiting_refund(owner, payment.amount):
            invoice = cancel_invoice(invoice=invoice, reason="The project was canceled", day=day, by=by)
    return invoice


def _standing_payment(invoice: Invoice, named: InvoicePayment | None) -> InvoicePayment:
    standing = invoice.payments.filter(returned_on=None)
    if named:
        standing = standing.filter(pk=named.pk)
    payments = list(standing)
    if not payments:
        raise UnableToExtend(f"{invoice} has no such payment, or it is already returned.")
    if len(payments) > 1:
        raise UnableToExtend(f"{invoice} has {len(payments)} payments. Say which one came back.")
    return payments[0]


def _lower_waiting_refund(project: Project, amount: Decimal) -> bool:
    """A canceled project gives back only what was really paid. Returns whether its refund was still waiting."""
    refund = project.refunds.filter(status=ProjectRefund.Status.WAITING, amount__gte=amount).first()
    if refund is None:
        return False
    if refund.amount == amount:
        refund.status = ProjectRefund.Status.WITHDRAWN
        refund.note = "The payment was returned."
    else:
        refund.amount -= amount
    refund.save()
    return True


@transaction.atomic
def correct_in_service(
    *, project: Project, in_service_on: date, reason: str, day: date, by: User | None = None
) -> Project:
    """Give a project the day on which it really went into service. Its window, refunds and commitment follow.

    If the window is open after all, what went to plant (101) comes back to advances (252). Refuses a project that is
    not in service yet, the date that it has, and one before its agreement or after `day`.
    """
    check_reason(reason)
    project = lock(project)
    if project.in_service_on is None:
        raise UnableToExtend("This project has not been put in service.")
    if in_service_on == project.in_service_on:
        raise UnableToExtend("That is the date that it already has.")
    if in_service_on > day:
        raise UnableToExtend("The date cannot be in the future.")

    what = f"{project} went into service on {in_service_on}, not {project.in_service_on}"
    set_in_service(project, in_service_on)
    is_window_open = project.window_ends is not None and day <= project.window_ends
    if project.amount and is_window_open:
        project.status = Project.Status.IN_SERVICE
    project.save()
    note(project, day, f"{what}: {reason}")
    rework_project(project, day)
    record_wide_correction(utility=project.utility, what=what, reason=reason, by=by)
    return project
