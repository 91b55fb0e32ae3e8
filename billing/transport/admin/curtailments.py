"""The admin of curtailments and service priorities."""

from django.contrib import admin
from django.db.models import Count
from django.http import HttpRequest

from accounts.admin.base import AccountRecordAdmin
from billing.transport import actions
from billing.transport.models import Curtailed, Curtailment, ServicePriority
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.buttons import list_button, record_button
from utilitybo.admin.columns import status_column
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.db import sum_of
from utilitybo.headings import Figures


@admin.register(Curtailment)
class CurtailmentAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "shortfall", status_column({"ordered": "warning"})]
    list_select_related = ["utility"]
    ordering = ["-id"]
    facts = ["utility", "status", "starts", "last_day", "shortfall", "reason", "ordered_by"]
    actions_list = ["plan"]
    actions_detail = ["order", "charge"]

    plan = list_button(
        "Plan a curtailment", actions.plan_curtailment, intro="No one is told until you order it.", done=""
    )
    order = record_button(
        "Order it", actions.order_curtailment, intro="Each customer gets a notice. This cannot be undone."
    )
    charge = record_button(
        "Charge use above the allowance",
        actions.charge_overuse,
        intro="It goes by daily reads, and charges no day twice. Do it again after correcting a read or a price.",
    )

    def panels(self, request: HttpRequest, curtailment: Curtailment) -> list[Panel]:
        return [*super().panels(request, curtailment), _cuts_panel(curtailment)]


def _cuts_panel(curtailment: Curtailment) -> Panel:
    priorities = curtailment.utility.rules_on(curtailment.starts).curtailment.priorities
    names = {number: priority.name for number, priority in enumerate(priorities, start=1)}
    totals = curtailment.accounts.values_list("priority").annotate(
        account_count=Count("id"), total_usual=sum_of("usual"), total_cut=sum_of("cut")
    )
    rows = [
        [f"{number}. {names.get(number, '')}", account_count, usual, cut]
        for number, account_count, usual, cut in totals.order_by("-priority")
    ]
    return Panel(
        "Therms a day",
        headings=["Priority", Figures("Accounts"), Figures("Usual use"), Figures("Cut")],
        rows=rows,
        links=[("Who is curtailed", list_url(Curtailed, curtailment__id__exact=curtailment.pk))],
    )


@admin.register(Curtailed)
class CurtailedAdmin(AccountRecordAdmin):
    list_display = ["account", "priority", "usual", "cut", "allowance", "overused"]
    facts = list_display
    list_filter = ["curtailment", "priority"]
    ordering = ["-priority", "-cut"]


@admin.register(ServicePriority)
class ServicePriorityAdmin(AccountRecordAdmin):
    list_display = ["account", "priority", "reason"]
    facts = list_display
    actions_list = ["enter"]

    enter = list_button("Set an account's priority", actions.set_priority)
