"""Bills as PDF files."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils import translation

from billing.bills.models import Bill
from billing.bills.models.bills import BillDocument
from billing.bills.presentation import bill_context
from utilitybo import pdf
from utilitybo.pdf.fast.press import press


def bill_html(bill: Bill, **extra: Any) -> str:
    with translation.override(bill.printed["language"]):
        return render_to_string("bills/bill.html", bill_context(bill) | extra)


def render_bill(bill: Bill, **extra: Any) -> bytes:
    return press.print(bill_html(bill, **extra))


def store_pdfs(bill_ids: Sequence[int]) -> None:
    bills = Bill.objects.filter(pk__in=bill_ids, document=None).select_related("replaces")
    made = {bill.pk: _save(bill, render_bill(bill)) for bill in bills.prefetch_related("utility", "lines", "usage")}
    BillDocument.objects.bulk_create(
        (BillDocument(bill_id=pk, file=name) for pk, name in made.items()), ignore_conflicts=True
    )
    for name in {*made.values()} - {*BillDocument.objects.filter(bill__in=made).values_list("file", flat=True)}:
        default_storage.delete(name)  # Another job got there first.


def pdfs_of(bill_ids: Sequence[int]) -> dict[int, bytes]:
    """The PDFs as they were issued. One that was never made, or was lost, is made now from the bill's own copy."""
    found = _stored(bill_ids)
    if missing := [pk for pk in bill_ids if pk not in found]:
        BillDocument.objects.filter(bill__in=missing).delete()
        store_pdfs(missing)
        found |= _stored(missing)
    return found


def pdf_of(bill: Bill) -> bytes:
    return pdfs_of([bill.pk])[bill.pk]


def pdf_response(bill: Bill) -> HttpResponse:
    """The caller has checked who is asking."""
    if bill.cancellation_id:
        content = render_bill(bill, cancelled=bill.cancellation)
        return pdf.response(content, f"bill-{bill.number}-cancelled")
    return pdf.response(pdf_of(bill), f"bill-{bill.number}")


def _stored(bill_ids: Sequence[int]) -> dict[int, bytes]:
    found = {}
    for pk, name in BillDocument.objects.filter(bill__in=bill_ids).values_list("bill", "file"):
        with suppress(FileNotFoundError), default_storage.open(name, "rb") as file:
            found[pk] = bytes(file.read())
    return found


def _save(bill: Bill, content: bytes) -> str:
    return default_storage.save(
        f"bills/{bill.utility.code}/{bill.date:%Y/%m/%d}/{bill.number}.pdf", ContentFile(content)
    )
