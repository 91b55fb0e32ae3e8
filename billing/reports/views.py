"""The admin's pages for reports and for checking the books."""

from datetime import date
from decimal import Decimal
from itertools import islice

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.text import capfirst

from accounts.queries import find_account
from billing.reports.base import Report, Scope
from billing.reports.catalog import REPORTS
from billing.reports.verification import verify
from tariffs.admin.forms import UtilityForm
from tariffs.models import Utility
from utilitybo.admin.forms import DayField
from utilitybo.admin.links import anchor
from utilitybo.admin.panels import Panel, badge
from utilitybo.admin.tasks import page, task_page
from utilitybo.money import total
from utilitybo.tables.downloads import table_download
from utilitybo.templatetags.figures import number

ROWS_SHOWN = 500


class ReportForm(UtilityForm):
    above = True

    account = forms.CharField(label="Account number", required=False, max_length=20)
    since = DayField(label="From", required=False)
    through = DayField(label="As of", required=False)
    form_of = forms.ChoiceField(
        label="Show",
        choices=[("screen", "On screen"), ("csv", "As CSV"), ("xlsx", "As a workbook"), ("json", "As JSON")],
    )


def index(request: HttpRequest) -> HttpResponseBase:
    rows = [
        [anchor(reverse("report", args=[name]), report.title), report.about]
        for name, report in REPORTS.items()
        if request.user.has_perm(report.permission)
    ]
    return page(request, "Reports", [Panel(headings=["Report", "What it lists"], rows=rows)])


def report(request: HttpRequest, name: str) -> HttpResponseBase:
    if (chosen := REPORTS.get(name)) is None:
        raise Http404
    if not request.user.has_perm(chosen.permission):
        raise PermissionDenied

    def run(utility: Utility, account: str, since: date | None, through: date | None, form_of: str) -> object:
        scope = Scope(
            utility, find_account(utility, account) if account else None, since or date.min, through or date.max
        )
        if form_of == "screen":
            return [_table(chosen, scope)]
        return table_download(f"{utility.code}-{name}", chosen.columns, chosen.rows(scope), form_of)

    return task_page(
        request,
        title=chosen.title,
        intro=chosen.about,
        button="Run",
        form=ReportForm,
        perform=run,
        back=reverse("reports"),
    )


def _table(report: Report, scope: Scope) -> Panel:
    rows = list(islice(report.rows(scope), ROWS_SHOWN + 1))
    whole = len(rows) <= ROWS_SHOWN
    figures = {column for row in rows for column, value in row.items() if isinstance(value, Decimal)}
    sums = [
        number(total(row[column] for row in rows), 2) if column in report.summed else "" for column in report.columns
    ]
    return Panel(
        text="" if whole else f"These are the first {ROWS_SHOWN} rows. Download it for the rest.",
        headings=[">" * (column in figures) + capfirst(column.replace("_", " ")) for column in report.columns],
        rows=[[number(v, 2) if isinstance(v, Decimal) else v for v in row.values()] for row in rows[:ROWS_SHOWN]],
        footer=["Total", *sums[1:]] if whole and report.summed else [],
        empty="There are no rows.",
    )


def check_books(request: HttpRequest) -> HttpResponseBase:
    if not request.user.has_perm("ledger.view_entry"):
        raise PermissionDenied

    def check(utility: Utility) -> list[Panel]:
        findings = verify(utility)
        rows = [[each.claim, badge("No", "bad") if each.differences else badge("Yes", "good")] for each in findings]
        failed = [
            Panel(each.claim, points=each.differences[:ROWS_SHOWN], tone="bad") for each in findings if each.differences
        ]
        return [Panel(headings=["Check", "Holds"], rows=rows), *failed]

    return task_page(request, title="Check the books", form=UtilityForm, perform=check, back=reverse("admin:index"))
