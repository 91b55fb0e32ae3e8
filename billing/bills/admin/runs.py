from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.models import Account, Cycle, Read
from billing.bills.models import Bill, BillRun, Hold
from billing.bills.operations.runs import resume_run, start_run
from billing.bills.planning.facts import Cause
from billing.bills.queries import summarize
from tariffs.admin.forms import UtilityForm
from tariffs.models import RateElement
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import DayField
from utilitybo.admin.links import admin_url, link, list_url
from utilitybo.admin.panels import Panel, Tile, facts_of
from utilitybo.admin.tasks import list_view, record_view, staff_of
from utilitybo.templatetags.figures import dollars, number

HELD_SHOWN = 200


class CycleField(forms.ModelChoiceField[Cycle]):
    def __init__(self, **options: Any) -> None:
        super().__init__(Cycle.objects.select_related("utility"), **options)

    def label_from_instance(self, cycle: Cycle) -> str:
        return f"{cycle.utility.code}: {cycle}"


class RunForm(UtilityForm):
    cycle = CycleField(required=False, empty_label="All cycles")
    day = DayField(label="Bill date", initial=timezone.localdate)
    dry_run = forms.BooleanField(required=False, help_text="Show the totals and the holds, and issue nothing.")
    make_pdfs = forms.BooleanField(
        label="Make the PDFs now", required=False, initial=True, help_text="Otherwise each is made when first opened."
    )


@admin.register(BillRun)
class BillRunAdmin(RecordAdmin):
    list_display = [
        "__str__",
        "utility",
        "cycle",
        status_column({"running": "warning", "finished": "good", "failed": "bad"}),
        "started_by",
        "started_at",
    ]
    list_filter = ["utility", "status", "dry_run"]
    list_select_related = ["utility", "cycle", "started_by"]
    search_fields = ["utility__name", "date"]
    actions_list = ["start"]
    actions_detail = ["resume"]

    def panels(self, request: HttpRequest, run: BillRun) -> list[Panel]:
        summary, panels = summarize(run), []
        if run.status == BillRun.Status.RUNNING:
            pdfs = summary.bills if run.make_pdfs else 0
            text = (
                f"{summary.accounts_done:,} of {summary.accounts:,} accounts; {summary.pdfs_done:,} of {pdfs:,} PDFs."
            )
            done = (summary.accounts_done + summary.pdfs_done, summary.accounts + pdfs)
            panels.append(Panel("Running", text, progress=done))
        elif run.error:
            panels.append(Panel("The run failed", f"{run.error} Bills already issued stand. Resume it.", "bad"))
        issued_url = "" if run.dry_run else list_url(Bill, run__id__exact=run.pk)
        tiles = [
            Tile("Bills it would issue" if run.dry_run else "Bills issued", number(summary.bills), url=issued_url),
            Tile("Therms", number(summary.therms, 2)),
            Tile("Charges", dollars(summary.charges)),
            Tile("Accounts held", number(len(summary.held)), tone="warning" if summary.held else ""),
        ]
        again = list_url(BillRun, "start", utility=run.utility_id, cycle=run.cycle_id or "", day=run.date)
        return [
            *panels,
            Panel(tiles=tiles),
            Panel(
                "By schedule",
                headings=["Schedule", ">Bills", ">Therms", "$Charges"],
                rows=[[row.schedule, row.bills, number(row.therms, 2), row.charges] for row in summary.by_schedule],
                empty="No bill was due.",
                half=True,
            ),
            Panel(
                facts=facts_of(run, "utility", "cycle", "date", "status", "started_by", "started_at", "finished_at"),
                links=[("Run it for real", again)]
                if run.dry_run and request.user.has_perm("bills.add_billrun")
                else [],
                half=True,
            ),
            Panel(
                "Held",
                headings=["Account", "Why"],
                rows=[[link(Account(pk=each.id), each.number), each.reason] for each in summary.held[:HELD_SHOWN]],
                links=[("All held accounts", list_url(Hold))] if summary.held else [],
            ),
        ]

    @list_view("Start a run", "bills.add_billrun", "play_arrow")
    def start(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request,
            title="Start a run",
            intro="Issues every bill that is due. Running it twice issues nothing twice.",
            form=RunForm,
            perform=lambda **given: start_run(today=timezone.localdate(), by=staff_of(request), **given),
            done="",
        )

    @record_view("Resume", "bills.add_billrun", "replay", when=lambda run: run.status != BillRun.Status.FINISHED)
    def resume(self, request: HttpRequest, run: BillRun) -> HttpResponseBase:
        intro = "Starts again whatever the run has left to do."
        return self.task(request, run, title="Resume", intro=intro, perform=lambda: resume_run(run=run), done="")


class OpenFilter(admin.SimpleListFilter):
    title = parameter_name = "standing"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("cleared", "Cleared")]

    def choices(self, changelist: Any) -> Any:
        everything, *others = super().choices(changelist)
        return [everything | {"display": "Open"}, *others]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(cleared_at__isnull=self.value() != "cleared")


@admin.register(Hold)
class HoldAdmin(RecordAdmin):
    list_display = ["account", "since", "cause", "reason"]
    list_filter = [OpenFilter, "cause", "account__utility"]
    list_select_related = ["account__customer"]
    search_fields = ["=account__number", "account__customer__name", "reason"]
    ordering = ["since", "id"]

    def panels(self, request: HttpRequest, hold: Hold) -> list[Panel]:
        account = hold.account
        cures = {
            Cause.HELD_READ: ("Review the read", list_url(Read, status__exact="held", q=account.number)),
            Cause.NO_READ: ("Enter a read", admin_url(account, "enter_read")),
            Cause.NO_PRICE: (
                "See the factors",
                list_url(RateElement, utility__id__exact=account.utility_id, group__exact="factor"),
            ),
        }
        cure = [cures[Cause(hold.cause)]] if hold.cause in cures and not hold.cleared_at else []
        return [Panel(facts=facts_of(hold, "account", "reason", "since", "cleared_at"), links=cure)]
