from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from billing.daily.models import DailyRun
from billing.daily.operations import start_daily
from billing.letters.models import Letter
from tariffs.admin.forms import UtilityForm
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import list_view, staff_of


@admin.register(DailyRun)
class DailyRunAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "summary", "started_by"]
    list_filter = ["utility"]
    list_select_related = ["utility", "started_by"]
    facts = ["utility", "date", "started_by", "started_at", "finished_at"]
    actions_list = ["start"]

    def panels(self, request: HttpRequest, run: DailyRun) -> list[Panel]:
        letters = [("Print the day's letters", list_url(Letter, "print_day", utility=run.utility_id, day=run.date))]
        busy = None if run.finished_at or run.error else (0, 0)
        return [Panel(text=run.summary, progress=busy, links=letters), *super().panels(request, run)]

    @list_view("Run it now", "daily.add_dailyrun", "play_arrow")
    def start(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request,
            title="Run the daily job",
            intro="Late charges, deposit interest and refunds, notices and reviews, up to today. It issues no bills.",
            form=UtilityForm,
            perform=lambda utility: start_daily(utility=utility, day=timezone.localdate(), by=staff_of(request)),
            done="",
        )
