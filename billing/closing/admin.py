from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from billing.closing.operations import checklist, close_month, unbilled_revenue
from billing.ledger.models import Closing
from billing.reports.catalog import MONTH_END, REPORTS
from tariffs.admin.forms import UtilityForm
from tariffs.models import Utility
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column
from utilitybo.admin.forms import DayField
from utilitybo.admin.panels import Panel, badge
from utilitybo.admin.tasks import list_view, staff_of
from utilitybo.money import dollars, total
from utilitybo.periods import DAY, Period


def _last_month() -> date:
    return timezone.localdate().replace(day=1) - DAY


class MonthForm(UtilityForm):
    month = DayField(initial=_last_month, help_text="Any day of it. Earlier months close with it.")
    lock = forms.BooleanField(label="Close it for good", required=False, help_text="Otherwise, only see the checklist.")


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

    @list_view("Close a month", "ledger.add_closing", "lock")
    def close(self, request: HttpRequest) -> HttpResponseBase:
        def perform(utility: Utility, month: date, lock: bool) -> object:
            if lock:
                return close_month(utility=utility, month=month, today=timezone.localdate(), by=staff_of(request))
            rows = [
                [
                    step.label,
                    badge("No", "bad" if step.blocks else "warning") if step.remarks else badge("Yes", "good"),
                    "; ".join(step.remarks[:3]),
                ]
                for step in checklist(utility, month)
            ]
            unbilled = total(unbilled_revenue(utility, Period.month_of(month).last_day).values())
            text = (
                f"Closing accrues deposit interest and {dollars(unbilled)} of unbilled revenue, "
                "and then locks the month."
            )
            return [Panel(f"{month:%B %Y}", text, headings=["Check", "Holds", ""], rows=rows)]

        return self.task(
            request, title="Close a month", button="Go on", form=MonthForm, perform=perform, done="The month is closed."
        )
