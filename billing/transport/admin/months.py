from decimal import Decimal
from functools import partial

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.models import Account
from billing.transport import inputs
from billing.transport.models.months import Capacity, Release, Settlement, SupplierStatement
from billing.transport.operations import capacity, settling
from billing.transport.statements import statement_panels, statement_response
from utilitybo.actions import Reason
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import old_list_button, operation_button, record_view
from utilitybo.calling import call_for

SETTLE = "transport.add_settlement"


@admin.register(Settlement)
class SettlementAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "date", status_column({"held": "warning", "settled": "good"})]
    list_filter = ["utility", "status"]
    list_select_related = ["utility"]
    ordering = ["-month", "-id"]
    facts = ["utility", "status", "date", "settled_by", "entry"]
    actions_list = ["settle"]
    settle = old_list_button(
        "Settle a month",
        SETTLE,
        settling.settle_month,
        inputs.UtilityMonthInput,
        intro="Bills every supplier. For a month that is settled already, it corrects the bills that would change.",
        done="",
    )

    def panels(self, request: HttpRequest, settlement: Settlement) -> list[Panel]:
        again = [
            ("Settle it again", list_url(Settlement, "settle", utility=settlement.utility_id, month=settlement.month))
        ]
        links = again if request.user.has_perm(SETTLE) else []
        rows = [
            [each, each.bill, each.bill.charges] for each in settlement.statements.select_related("supplier", "bill")
        ]
        found = Panel("It is held", tone="warning", points=settlement.missing, links=links)
        return [
            found
            if settlement.missing
            else Panel("Statements", headings=["Supplier", "Bill", "$Charges"], rows=rows, links=links),
            *super().panels(request, settlement),
        ]


@admin.register(SupplierStatement)
class SupplierStatementAdmin(RecordAdmin):
    list_display = ["__str__", "bill"]
    list_select_related = ["supplier", "settlement", "bill"]
    facts = ["supplier", "settlement", "bill", "allocated"]
    actions_detail = ["pdf", "allocate"]

    def panels(self, request: HttpRequest, statement: SupplierStatement) -> list[Panel]:
        old = [Panel(text="The month has since been settled again.", tone="warning")] * (
            statement.settlement.status != "settled"
        )
        return [*old, *super().panels(request, statement), *statement_panels(statement)]

    @record_view("Open the PDF", "transport.view_supplierstatement", "picture_as_pdf")
    def pdf(self, request: HttpRequest, statement: SupplierStatement) -> HttpResponseBase:
        return statement_response(statement, request.user)

    @record_view(
        "Allocate what is unpaid",
        SETTLE,
        when=lambda each: each.bill.due_on < timezone.localdate() and not each.allocated,
    )
    def allocate(self, request: HttpRequest, statement: SupplierStatement) -> HttpResponseBase:
        shares = settling.unpaid_shares(statement)
        rows = [[each, shares[each.pk]] for each in Account.objects.filter(pk__in=shares).select_related("customer")]
        return self.task(
            request,
            statement,
            title="Allocate what is unpaid",
            intro="Its customers are charged at once. Nomination penalties stay with the supplier.",
            panels=[Panel(headings=["Customer", "$Share"], rows=rows)],
            perform=partial(call_for, request.user, settling.allocate_unpaid, statement),
        )


@admin.register(Capacity)
class CapacityAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "available", "shared_on"]
    list_select_related = ["utility"]
    ordering = ["-month", "-id"]
    facts = list_display[1:]
    actions_list = ["enter"]
    enter = old_list_button(
        "Enter or change a month's", "transport.add_capacity", capacity.set_capacity, inputs.CapacityInput
    )

    def panels(self, request: HttpRequest, month: Capacity) -> list[Panel]:
        rows = [
            [each, *map(Decimal, each.needs), each.therms, each.recalled_on]
            for each in month.releases.select_related("supplier")
        ]
        headings = ["Supplier", ">Read by cycle", ">Essential, read daily", ">Others", ">Released", "Recalled"]
        return [*super().panels(request, month), Panel("Therms a day", headings=headings, rows=rows)]


@admin.register(Release)
class ReleaseAdmin(RecordAdmin):
    list_display = facts = ["supplier", "capacity", "therms", "recalled_on", "why_recalled"]
    list_select_related = ["supplier", "capacity"]
    actions_detail = ["recall"]
    recall = operation_button(
        "Recall", "transport.change_release", capacity.recall_capacity, Reason, when=lambda each: not each.recalled_on
    )
