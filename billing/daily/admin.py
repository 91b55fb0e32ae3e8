"""The admin of the daily job's runs."""

from django.contrib import admin
from django.http import HttpRequest

from billing.daily import actions
from billing.daily.models import DailyRun
from billing.letters.models import Letter
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.buttons import list_button
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel


@admin.register(DailyRun)
class DailyRunAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "summary", "started_by"]
    list_filter = ["utility"]
    list_select_related = ["utility", "started_by"]
    facts = ["utility", "date", "started_by", "started_at", "finished_at"]
    actions_list = ["start"]

    start = list_button(
        "Run it now",
        actions.start_daily,
        icon="play_arrow",
        intro="Late charges, deposit interest and refunds, notices and reviews, up to today. It issues no bills.",
        button="Run the daily job",
        done="",
    )

    def panels(self, request: HttpRequest, run: DailyRun) -> list[Panel]:
        letters_url = list_url(Letter, "print_day", utility=run.utility_id, day=run.date)
        progress = None
        if not run.finished_at and not run.error:
            # A run cannot say how far it has got, but a progress bar makes the page reload.
            progress = (0, 0)
        status = Panel(text=run.summary, progress=progress, links=[("Print the day's letters", letters_url)])
        return [status, *super().panels(request, run)]
