"""Bills as PDF files."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpResponse
from django.utils import translation

from billing.bills.models import Bill, BillDocument
from billing.bills.presentation import bill_context
from utilitybo import pdf


def render_bill(bill: Bill, **extra: Any) -> bytes:
    with translation.override(bill.printed["language"]):
        return pdf.render("bills/bill.html", bill_context(bill) | extra)


def store_pdfs(bill_ids: Sequence[int]) -> None:
    bills = Bill.objects.filter(pk__in=bill_ids, document=None).select_related("utility", "replaces")
    for bill in bills.prefetch_related("lines", "usage"):
        _store(bill, render_bill(bill))


def pdf_of(bill: Bill) -> bytes:
    """The PDF as it was issued. One that was never made, or was lost, is made now from the bill's own copy."""
    if document := BillDocument.objects.filter(bill=bill).first():
        with suppress(FileNotFoundError), document.file.open("rb") as file:
            return bytes(file.read())
        document.delete()
    content = render_bill(bill)
    _store(bill, content)
    return content


def pdf_response(bill: Bill) -> HttpResponse:
    """The caller has checked who is asking."""
    if bill.cancellation_id:
        content = render_bill(bill, cancelled=bill.cancellation)
        return pdf.response(content, f"bill-{bill.number}-cancelled")
    return pdf.response(pdf_of(bill), f"bill-{bill.number}")


def _store(bill: Bill, content: bytes) -> None:
    name = default_storage.save(f"bills/{bill.utility.code}/{bill.date:%Y/%m}/{bill.number}.pdf", ContentFile(content))
    _, created = BillDocument.objects.get_or_create(bill=bill, defaults={"file": name})
    if not created:
        default_storage.delete(name)  # Another job got there first.
