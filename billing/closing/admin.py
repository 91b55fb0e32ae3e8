"""The admin of closed months, and the page that closes one."""

from datetime import date

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.http import urlencode

from billing.closing import actions
from billing.closing.inputs import AdminMonthInput
from billing.closing.operations import Step, checklist, unbilled_revenue
from billing.ledger.models import Closing
from billing.reports.catalog import MONTH_END, REPORTS
from tariffs.models import Utility
from utilitybo.actions import Given
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel, badge
from utilitybo.admin.tasks import TaskPage, list_view
from utilitybo.money import dollars, total
from utilitybo.periods import Period

REMARKS_SHOWN = 3


@admin.register(Closing)
class ClosingAdmin(RecordAdmin):
    list_display = ["__str__", "utility", money_column("unbilled"), "closed_by"]
    list_filter = ["utility"]
    list_select_related = ["utility", "closed_by"]
    ordering = ["-through"]
    facts = ["utility", "through", "unbilled", "interest", "closed_by", "updated_at"]
    actions_list = ["close"]

    def panels(self, request: HttpRequest, closing: Closing) -> list[Panel]:
        query = urlencode({"utility": str(closing.utility_id), "through": str(closing.through)})
        reports = [(REPORTS[name].title, f"{reverse('report', args=[name])}?{query}") for name in MONTH_END]
        return [*super().panels(request, closing), Panel("Its reports", links=reports)]

    @list_view("Close a month", actions.close_month.permission, "lock")
    def close(self, request: HttpRequest) -> HttpResponseBase:
        task = TaskPage(
            request=request, title="Close a month", back=list_url(Closing), button="Go on", done="The month is closed."
        )
        return task.for_input(AdminMonthInput, _check_or_close)


def _check_or_close(given: Given) -> object:
    if given["lock"]:
        return actions.close_month.perform(given)
    return [_checklist_panel(given["utility"], given["month"])]


def _checklist_panel(utility: Utility, month: date) -> Panel:
    rows = []
    for step in checklist(utility, month):
        rows.append([step.label, _verdict(step), "; ".join(step.remarks[:REMARKS_SHOWN])])
    unbilled = total(unbilled_revenue(utility, Period.month_of(month).last_day).values())
    text = f"Closing accrues deposit interest and {dollars(unbilled)} of unbilled revenue, and then locks the month."
    return Panel(f"{month:%B %Y}", text, headings=["Check", "Holds", ""], rows=rows)


def _verdict(step: Step) -> str:
    if not step.remarks:
        return badge("Yes", "good")
    if step.blocks:
        return badge("No", "bad")
    return badge("No", "warning")
