from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from billing.bills.models import BillRun
from billing.printing import operations
from billing.printing.inputs import MailingInput
from billing.printing.models import Mailing
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.links import admin_url, list_url
from utilitybo.admin.panels import Panel, adds_to
from utilitybo.admin.tasks import old_list_button, operation_button, record_view

PRINT = "printing.add_mailing"


def _ready(mailing: Mailing) -> bool:
    return mailing.status == Mailing.Status.READY


@admin.register(Mailing)
class MailingAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "run", status_column({"ready": "good", "failed": "bad"}), "pieces", "pages"]
    list_select_related = ["utility", "run"]
    ordering = ["-id"]
    facts = ["utility", "run", "date", "status", "error", "pieces", "pages", "made_by"]
    actions_list = ["start"]
    actions_detail = ["pdf", "manifest", "again"]
    start = old_list_button(
        "Make a mailing",
        PRINT,
        operations.start_mailing,
        MailingInput,
        icon="print",
        intro="One PDF in ZIP order: a run's paper bills, and the last week's letters that no mailing has had.",
        done="",
    )
    again = operation_button("Make it again", PRINT, operations.make_again, when=lambda each: each.status != "making")

    def panels(self, request: HttpRequest, mailing: Mailing) -> list[Panel]:
        if mailing.status == Mailing.Status.MAKING:
            return [Panel("Making the PDF", progress=(mailing.done, mailing.pieces))]
        return super().panels(request, mailing)

    @record_view("Download the PDF", "printing.view_mailing", "picture_as_pdf", when=_ready)
    def pdf(self, request: HttpRequest, mailing: Mailing) -> HttpResponseBase:
        return operations.download(mailing, "pdf", request.user)

    @record_view("Download the manifest", "printing.view_mailing", "download", when=_ready)
    def manifest(self, request: HttpRequest, mailing: Mailing) -> HttpResponseBase:
        return operations.download(mailing, "manifest", request.user)


@adds_to(BillRun)
def offer_printing(request: HttpRequest, run: BillRun) -> list[Panel]:
    if made := Mailing.objects.filter(run=run).first():
        return [Panel(links=[("Its mailing", admin_url(made))])]
    printable = run.finished_at and not run.dry_run and request.user.has_perm(PRINT)
    url = list_url(Mailing, "start", utility=run.utility_id, run=run.pk)
    return [Panel(links=[("Print its bills", url)])] if printable else []
