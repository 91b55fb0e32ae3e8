from django.contrib import admin
from django.db.models import Count
from django.http import HttpRequest

from accounts.admin.base import AccountRecordAdmin
from billing.transport import inputs
from billing.transport.models.curtailments import Curtailed, Curtailment, ServicePriority
from billing.transport.operations import curtailing
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import old_list_button, operation_button
from utilitybo.db import sum_of

CHANGE = "transport.change_curtailment"


@admin.register(Curtailment)
class CurtailmentAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "shortfall", status_column({"ordered": "warning"})]
    list_select_related = ["utility"]
    ordering = ["-id"]
    facts = ["utility", "status", "starts", "last_day", "shortfall", "reason", "ordered_by"]
    actions_list = ["plan"]
    actions_detail = ["order", "charge"]
    plan = old_list_button(
        "Plan a curtailment",
        "transport.add_curtailment",
        curtailing.plan_curtailment,
        inputs.CurtailmentInput,
        intro="No one is told until you order it.",
        done="",
    )
    order = operation_button(
        "Order it",
        CHANGE,
        curtailing.order_curtailment,
        when=lambda each: each.status == "planned",
        intro="Each customer gets a notice. This cannot be undone.",
    )
    charge = operation_button(
        "Charge use above the allowance",
        CHANGE,
        curtailing.charge_overuse,
        when=lambda each: each.status == "ordered",
        intro="It goes by daily reads, and charges no day twice.",
    )

    def panels(self, request: HttpRequest, curtailment: Curtailment) -> list[Panel]:
        names = dict(enumerate((each.name for each in curtailment.utility.rules.curtailment.priorities), start=1))
        tiers = curtailment.accounts.values_list("priority").annotate(
            Count("id"), usually=sum_of("usual"), less=sum_of("cut")
        )
        rows = [
            [f"{priority}. {names.get(priority, '')}", *figures] for priority, *figures in tiers.order_by("-priority")
        ]
        listing = [("Who is curtailed", list_url(Curtailed, curtailment__id__exact=curtailment.pk))]
        return [
            *super().panels(request, curtailment),
            Panel("Therms a day", headings=["Priority", ">Accounts", ">Usual use", ">Cut"], rows=rows, links=listing),
        ]


@admin.register(Curtailed)
class CurtailedAdmin(AccountRecordAdmin):
    list_display = facts = ["account", "priority", "usual", "cut", "allowance", "overused"]
    list_filter = ["curtailment", "priority"]
    ordering = ["-priority", "-cut"]


@admin.register(ServicePriority)
class ServicePriorityAdmin(AccountRecordAdmin):
    list_display = facts = ["account", "priority", "reason"]
    actions_list = ["enter"]
    enter = old_list_button(
        "Set an account's priority", "transport.add_servicepriority", curtailing.set_priority, inputs.PriorityInput
    )
