"""The admin of bill runs and held accounts."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from accounts.models import Account, Read
from billing.bills import actions
from billing.bills.models import Bill, BillRun, Hold
from billing.bills.planning.facts import Cause
from billing.bills.queries import RunSummary, summarize
from tariffs.models import RateElement
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.buttons import list_button, record_button
from utilitybo.admin.columns import status_column
from utilitybo.admin.links import admin_url, link, list_url
from utilitybo.admin.panels import Panel, Tile, facts_of
from utilitybo.headings import Dollars, Figures
from utilitybo.templatetags.figures import dollars, number

HELD_SHOWN = 200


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
    actions_detail = ["resume", "undo"]

    start = list_button(
        "Start a run",
        actions.start_run_from_admin,
        icon="play_arrow",
        intro="Issues every bill that is due. Running it twice issues nothing twice.",
        done="",
    )
    undo = record_button(
        "Undo the run",
        actions.undo_run,
        icon="undo",
        intro="Reverses its bills on their own dates, with their late charges and any debits and mail not yet sent.",
        done="The run is undone.",
    )
    resume = record_button(
        "Resume", actions.resume_run, icon="replay", intro="Starts again whatever the run has left to do.", done=""
    )

    def panels(self, request: HttpRequest, run: BillRun) -> list[Panel]:
        summary = summarize(run)
        panels = []
        if run.status == BillRun.Status.RUNNING:
            panels.append(_progress(run, summary))
        elif run.error:
            panels.append(Panel("The run failed", f"{run.error} Bills already issued stand. Resume it.", tone="bad"))
        return [*panels, _totals(run, summary), _by_schedule(summary), _facts(request, run), _held(summary)]


def _progress(run: BillRun, summary: RunSummary) -> Panel:
    pdfs = summary.bills if run.make_pdfs else 0
    text = f"{summary.accounts_done:,} of {summary.accounts:,} accounts; {summary.pdfs_done:,} of {pdfs:,} PDFs."
    steps_done = summary.accounts_done + summary.pdfs_done
    return Panel("Running", text, progress=(steps_done, summary.accounts + pdfs))


def _totals(run: BillRun, summary: RunSummary) -> Panel:
    if run.dry_run:
        bills = Tile("Bills it would issue", number(summary.bills))
    else:
        bills = Tile("Bills issued", number(summary.bills), url=list_url(Bill, run__id__exact=run.pk))
    tiles = [
        bills,
        Tile("Therms", number(summary.therms, 2)),
        Tile("Charges", dollars(summary.charges)),
        Tile("Accounts held", number(len(summary.held)), tone="warning" if summary.held else ""),
    ]
    return Panel(tiles=tiles)


def _by_schedule(summary: RunSummary) -> Panel:
    return Panel(
        "By schedule",
        headings=["Schedule", Figures("Bills"), Figures("Therms"), Dollars("Charges")],
        rows=[[row.schedule, row.bills, number(row.therms, 2), row.charges] for row in summary.by_schedule],
        empty="No bill was due.",
        half=True,
    )


def _facts(request: HttpRequest, run: BillRun) -> Panel:
    links = []
    if run.dry_run and request.user.has_perm(actions.RUN_BILLING):
        url = list_url(BillRun, "start", utility=run.utility_id, cycle=run.cycle_id or "", day=run.date)
        links.append(("Run it for real", url))
    facts = facts_of(run, "utility", "cycle", "date", "status", "started_by", "started_at", "finished_at")
    return Panel(facts=facts, links=links, half=True)


def _held(summary: RunSummary) -> Panel:
    rows = [[link(Account(pk=held.id), held.number), held.reason] for held in summary.held[:HELD_SHOWN]]
    links = []
    if summary.held:
        links.append(("All held accounts", list_url(Hold)))
    return Panel("Held", headings=["Account", "Why"], rows=rows, links=links)


class OpenFilter(admin.SimpleListFilter):
    """Shows open holds unless cleared ones are asked for."""

    title = "standing"
    parameter_name = "standing"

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
        facts = facts_of(hold, "account", "reason", "since", "cleared_at")
        return [Panel(facts=facts, links=_ways_to_clear(hold))]


def _ways_to_clear(hold: Hold) -> list[tuple[str, str]]:
    """A link to the page where the cause is put right."""
    if hold.cleared_at:
        return []
    account = hold.account
    match hold.cause:
        case Cause.HELD_READ:
            return [("Review the read", list_url(Read, status__exact="held", q=account.number))]
        case Cause.NO_READ:
            return [("Enter a read", admin_url(account, "enter_read"))]
        case Cause.NO_PRICE:
            url = list_url(RateElement, utility__id__exact=account.utility_id, group__exact="factor")
            return [("See the factors", url)]
    return []
