from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from billing.transport import inputs
from billing.transport.models.days import Declaration, IndexPrice, MonthPrices, OffSystemSale, PipelineCharge, PoolDay
from billing.transport.operations import days
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column
from utilitybo.admin.tasks import old_list_button, operation_button
from utilitybo.roles import CONTRACT_TERMS


class DatedAdmin(RecordAdmin):
    list_filter = ["utility"]
    list_select_related: Any = ["utility"]
    ordering = ["-day", "-id"]
    actions_list = ["enter"]


def _withdraw(permission: str) -> Any:
    intro = "If its month is settled, settle it again afterward."
    return operation_button("Withdraw", permission, days.withdraw, when=lambda each: not each.withdrawn, intro=intro)


@admin.register(PoolDay)
class PoolDayAdmin(RecordAdmin):
    list_display = facts = ["day", "pool", "nominated", "delivered", "supplied", "contract"]
    list_filter = ["pool", "day"]
    list_select_related = ["pool"]
    ordering = ["-day", "-id"]


@admin.register(IndexPrice)
class IndexPriceAdmin(DatedAdmin):
    list_display = facts = ["day", "utility", "index_price", "transport", "overrun_penalty"]
    enter = old_list_button(
        "Enter or correct a day's", "transport.add_indexprice", days.record_price, inputs.PriceInput
    )


@admin.register(MonthPrices)
class MonthPricesAdmin(DatedAdmin):
    list_display = ["__str__", "utility", "under_price", "over_price", "shrinkage"]
    facts = list_display[1:]
    ordering = ["-month", "-id"]
    enter = old_list_button(
        "Enter or correct a month's", "transport.add_monthprices", days.set_month_prices, inputs.MonthPricesInput
    )


@admin.register(Declaration)
class DeclarationAdmin(DatedAdmin):
    list_display = ["day", "kind", "utility", "supplier", "withdrawn"]
    list_select_related = ["utility", "supplier"]
    facts = [*list_display, "tolerance", "pipeline_penalty", "cost", "note"]
    actions_detail = ["withdraw"]
    enter = old_list_button("Declare a day", "transport.add_declaration", days.declare_day, inputs.DeclarationInput)
    withdraw = _withdraw("transport.change_declaration")


@admin.register(PipelineCharge)
class PipelineChargeAdmin(DatedAdmin):
    list_display = ["day", "description", "utility", "supplier", money_column("amount"), "withdrawn"]
    list_select_related = ["utility", "supplier"]
    facts = ["utility", "day", "description", "supplier", "amount", "withdrawn"]
    actions_detail = ["withdraw"]
    enter = old_list_button(
        "Enter a charge", "transport.add_pipelinecharge", days.record_pipeline_charge, inputs.PipelineChargeInput
    )
    withdraw = _withdraw("transport.change_pipelinecharge")


@admin.register(OffSystemSale)
class OffSystemSaleAdmin(DatedAdmin):
    list_display = facts = ["day", "supplier", "therms", "price", "cost", "withdrawn"]
    list_select_related = ["supplier"]
    actions_detail = ["withdraw"]
    enter = old_list_button("Enter a sale", "transport.add_offsystemsale", days.sell_off_system, inputs.SaleInput)
    withdraw = _withdraw("transport.change_offsystemsale")

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm(CONTRACT_TERMS) and bool(super().has_view_permission(request, obj))
