from decimal import Decimal

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.models import Account
from billing.analysis import queries
from billing.analysis.models import Study
from billing.analysis.studies import BANDS, start_study
from tariffs.models import RateChange
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import DayField, TaskForm, picker
from utilitybo.admin.links import admin_url, anchor, list_url
from utilitybo.admin.panels import Panel, adds_to, facts_of
from utilitybo.admin.tasks import list_view, record_view, staff_of
from utilitybo.errors import Refusal, counted, listed
from utilitybo.money import half_up, total
from utilitybo.periods import add_months
from utilitybo.tables.downloads import table_download
from utilitybo.web.charts import bars

ACCOUNTS_SHOWN = 15


class StudyForm(TaskForm):
    change = picker(Study, "change", label="Draft or rate change", help_text="Drafts are made with “Enter new values”.")
    since = DayField(label="Bills closing from", initial=lambda: add_months(timezone.localdate(), -12))
    through = DayField(initial=timezone.localdate)
    basis = forms.ChoiceField(label="Compare", choices=Study.Basis.choices)


def _percent(before: Decimal, after: Decimal) -> str:
    return f"{half_up((after - before) * 100 / before, 1):+}%" if before else ""


def _unfinished(study: Study, title: str) -> list[Panel]:
    if study.status == Study.Status.RUNNING:
        accounts = study.change.utility.accounts
        return [
            Panel(
                title,
                "Pricing the bills again.",
                progress=(accounts.filter(pk__lte=study.reached).count(), accounts.count()),
            )
        ]
    return [Panel(title, f"The study failed: {study.error}", "bad")] if study.error else []


def _revenue(study: Study, title: str, links: list[tuple[str, str]]) -> Panel:
    columns, found = ("bills", "therms", "before", "after", "revenue_change"), queries.by_schedule(study)
    sums = {"schedule": "Total"} | {name: total(row[name] for row in found) for name in columns}
    *rows, footer = [
        [row["schedule"], *(row[name] for name in columns), _percent(row["before"], row["after"])]
        for row in (*found, sums)
    ]
    left_out = f"{counted(sum(study.unpriced.values()), 'bill')} on {listed(study.unpriced)} could not be priced."
    return Panel(
        title,
        left_out if study.unpriced else "",
        headings=["Schedule", ">Bills", ">Therms", "$Bills before", "$Bills after", "$Revenue change", ">Bills change"],
        rows=rows,
        footer=footer,
        links=links,
    )


def _accounts(study: Study, title: str, text: str = "", links: list[tuple[str, str]] | None = None) -> Panel:
    rows = [
        [
            anchor(list_url(Account, q=row["account"]), row["bill"] or row["account"]),
            *(row[name] for name in ("name", "schedule", "before", "after", "change")),
            _percent(row["before"], row["after"]),
        ]
        for row in queries.hardest_hit(study, ACCOUNTS_SHOWN)
    ]
    first = "Bill" if study.basis == Study.Basis.DATED else "Account"
    headings = [first, "Name", "Schedule", "$Before", "$After", "$Change", ">"]
    return Panel(title, text, headings=headings, rows=rows, links=links or [])


@admin.register(Study)
class StudyAdmin(RecordAdmin):
    list_display = ["__str__", "change", "basis", status_column({"finished": "good", "failed": "bad"}), "created_by"]
    list_select_related = ["change", "created_by"]
    actions_list = ["start"]
    actions_detail = ["export"]

    def panels(self, request: HttpRequest, study: Study) -> list[Panel]:
        about = Panel(facts=facts_of(study, "change", "basis", "since", "through", "created_by"))
        spread = bars([(band, Decimal(study.spread.get(band, 0)), False) for band in BANDS])
        found = _unfinished(study, "The study") or [
            _revenue(study, "By schedule", []),
            Panel("Bills, by how much they change", chart=spread),
            _accounts(study, "Hit hardest"),
        ]
        return [about, *found]

    @list_view("Start a study", "analysis.add_study", "science")
    def start(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request,
            title="Start a study",
            intro="Prices past bills again under a change. No bill is altered.",
            form=StudyForm,
            perform=lambda **given: start_study(by=staff_of(request), **given),
            done="",
        )

    @record_view("Download every row", "analysis.view_study", "download")
    def export(self, request: HttpRequest, study: Study) -> HttpResponseBase:
        return table_download(f"study-{study.pk}", queries.LINE_COLUMNS, queries.hardest_hit(study), "xlsx")


def _typical(change: RateChange) -> list[Panel]:
    try:
        bills, problems = queries.typical_bills(change)
    except Refusal:
        return []  # The page already says why the change no longer fits.
    return [
        Panel(
            "Typical bills",
            "A month of the schedule's average use, with other values as they stand.",
            headings=["Schedule", ">Therms", "$Before", "$After", "$Change", ">"],
            rows=[
                [b.schedule, b.therms, b.before, b.after, b.after - b.before, _percent(b.before, b.after)]
                for b in bills
            ],
            empty=" ".join(problems[:3]) or "None changes.",
        )
    ]


@adds_to(RateChange)
def impact(request: HttpRequest, change: RateChange) -> list[Panel]:
    panels = _typical(change) if change.is_undecided else []
    if not request.user.has_perm("analysis.view_study"):
        return panels
    if study := change.studies.filter(basis=Study.Basis.CURRENT).last():
        title = f"On real use, {study.since} through {study.through}"
        panels += _unfinished(study, title) or [_revenue(study, title, [("Who it hits hardest", admin_url(study))])]
    if study := change.studies.filter(basis=Study.Basis.DATED).first():
        title, count = "Issued bills that it would alter", counted(study.lines.count(), "issued bill")
        text = f"It is backdated, and would price {count} differently. Approving it alters none of them."
        panels += _unfinished(study, title) or [
            _accounts(study, title, text, [("Download all", admin_url(study, "export"))])
        ]
    if request.user.has_perm("analysis.add_study") and change.status != RateChange.Status.REJECTED:
        panels.append(Panel(links=[("Study it on other months", list_url(Study, "start", change=change.pk))]))
    return panels
