"""The admin of settlements, suppliers' statements and pipeline capacity."""

from decimal import Decimal

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from accounts.models import Account
from billing.transport import actions
from billing.transport.models import Capacity, Release, Settlement, SupplierStatement
from billing.transport.operations.allocating import unpaid_shares
from billing.transport.statements import statement_panels, statement_response
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.buttons import list_button, record_button
from utilitybo.admin.columns import status_column
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import record_view
from utilitybo.headings import Dollars, Figures


@admin.register(Settlement)
class SettlementAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "date", status_column({"held": "warning", "settled": "good"})]
    list_filter = ["utility", "status"]
    list_select_related = ["utility"]
    ordering = ["-month", "-id"]
    facts = ["utility", "status", "date", "settled_by", "entry"]
    actions_list = ["settle"]

    settle = list_button(
        "Settle a month",
        actions.settle_month,
        intro="Bills every supplier. For a month that is settled already, it corrects the bills that would change.",
        done="",
    )

    def panels(self, request: HttpRequest, settlement: Settlement) -> list[Panel]:
        links = []
        if request.user.has_perm(actions.SETTLE):
            url = list_url(Settlement, "settle", utility=settlement.utility_id, month=settlement.month)
            links.append(("Settle it again", url))
        if settlement.missing:
            outcome = Panel("It is held", tone="warning", points=settlement.missing, links=links)
        else:
            statements = settlement.statements.select_related("supplier", "bill")
            rows = [[statement, statement.bill, statement.bill.charges] for statement in statements]
            outcome = Panel("Statements", headings=["Supplier", "Bill", Dollars("Charges")], rows=rows, links=links)
        return [outcome, *super().panels(request, settlement)]


def _shares_panels(statement: SupplierStatement) -> list[Panel]:
    shares = unpaid_shares(statement)
    accounts = Account.objects.filter(pk__in=shares).select_related("customer")
    rows = [[account, shares[account.pk]] for account in accounts]
    return [Panel(headings=["Customer", Dollars("Share")], rows=rows)]


@admin.register(SupplierStatement)
class SupplierStatementAdmin(RecordAdmin):
    list_display = ["__str__", "bill"]
    list_select_related = ["supplier", "settlement", "bill"]
    facts = ["supplier", "settlement", "bill", "allocated"]
    actions_detail = ["pdf", "allocate"]

    allocate = record_button(
        "Allocate what is unpaid",
        actions.allocate_unpaid,
        intro="Its customers are charged at once. Nomination penalties stay with the supplier.",
        panels=_shares_panels,
    )

    def panels(self, request: HttpRequest, statement: SupplierStatement) -> list[Panel]:
        panels = [*super().panels(request, statement), *statement_panels(statement)]
        if statement.settlement.status != Settlement.Status.SETTLED:
            panels.insert(0, Panel(text="The month has since been settled again.", tone="warning"))
        return panels

    @record_view("Open the PDF", "transport.view_supplierstatement", "picture_as_pdf")
    def pdf(self, request: HttpRequest, statement: SupplierStatement) -> HttpResponseBase:
        return statement_response(statement, request.user)


@admin.register(Capacity)
class CapacityAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "available", "shared_on"]
    list_select_related = ["utility"]
    ordering = ["-month", "-id"]
    facts = ["utility", "available", "shared_on"]
    actions_list = ["enter"]

    enter = list_button("Enter or change a month's", actions.set_capacity)

    def panels(self, request: HttpRequest, capacity: Capacity) -> list[Panel]:
        rows = [
            [release, *map(Decimal, release.needs), release.therms, release.recalled_on]
            for release in capacity.releases.select_related("supplier")
        ]
        headings = [
            "Supplier",
            Figures("Read by cycle"),
            Figures("Essential, read daily"),
            Figures("Others"),
            Figures("Released"),
            "Recalled",
        ]
        return [*super().panels(request, capacity), Panel("Therms a day", headings=headings, rows=rows)]


@admin.register(Release)
class ReleaseAdmin(RecordAdmin):
    list_display = ["supplier", "capacity", "therms", "recalled_on", "why_recalled"]
    facts = list_display
    list_select_related = ["supplier", "capacity"]
    actions_detail = ["recall"]

    recall = record_button("Recall", actions.recall_capacity)
