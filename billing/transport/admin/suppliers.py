from dataclasses import replace

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from billing.transport import inputs
from billing.transport.models.suppliers import Enrolment, Pool, Supplier
from billing.transport.operations import days, suppliers
from billing.transport.pools import pool_month
from utilitybo.actions import Reason
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.links import link, list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import old_list_button, operation_button, record_view
from utilitybo.errors import Refusal
from utilitybo.money import ZERO
from utilitybo.periods import Period, add_months
from utilitybo.tables.values import parse_month
from utilitybo.web.charts import bars_against

CHANGE = "transport.change_supplier"


@admin.register(Supplier)
class SupplierAdmin(RecordAdmin):
    list_display = ["name", "kind", "utility", "term_ends", "suspended_on"]
    list_select_related = ["utility"]
    search_fields = ["name", "=account__number"]
    facts = [
        "utility",
        "kind",
        "account",
        "agreement",
        "term_ends",
        "administration_fee",
        "suspended_on",
        "why_suspended",
    ]
    actions_list = ["open"]
    actions_detail = ["terms", "pool", "key", "suspend", "reinstate", "end"]
    open = old_list_button("Add a supplier", "transport.add_supplier", suppliers.add_supplier, inputs.SupplierInput)
    terms = operation_button("Change its terms", CHANGE, suppliers.change_terms, inputs.TermsInput)
    pool = operation_button(
        "Add a pool", CHANGE, suppliers.add_pool, inputs.PoolInput, when=lambda each: each.kind == "supplier"
    )
    suspend = operation_button(
        "Suspend", CHANGE, suppliers.suspend_supplier, Reason, when=lambda each: not each.suspended_on
    )
    reinstate = operation_button("Reinstate", CHANGE, suppliers.reinstate_supplier, when=lambda each: each.suspended_on)
    end = operation_button(
        "End its service",
        CHANGE,
        suppliers.end_supplier,
        inputs.OneMonthInput,
        when=lambda each: not each.account.ends,
        intro="Name its last month.",
    )

    def panels(self, request: HttpRequest, supplier: Supplier) -> list[Panel]:
        account = supplier.account
        held = [*account.deposits.filter(returned_on=None), *account.securities.filter(released_on=None)]
        stated = supplier.statements.filter(settlement__status="settled").select_related("settlement", "bill")
        return [
            *super().panels(request, supplier),
            Panel(
                "Pools", headings=["Pool", "Area"], rows=[[each, each.area] for each in supplier.pools.all()], half=True
            ),
            Panel(
                "Security",
                "" if held else "None. Add a deposit or a security on its account.",
                points=[link(each) for each in held],
                half=True,
            ),
            Panel(
                "Statements",
                headings=["Month", "Bill", "$Charges"],
                rows=[[each, each.bill, each.bill.charges] for each in stated.order_by("-settlement__month")[:13]],
            ),
        ]

    @record_view("Issue an API key", "utilitybo.add_apikey", "key")
    def key(self, request: HttpRequest, supplier: Supplier) -> HttpResponseBase:
        def perform() -> list[Panel]:
            secret = suppliers.issue_supplier_key(supplier=supplier, day=timezone.localdate())
            return [Panel("Its key", "Copy it now: it is shown only once.", points=[secret])]

        intro = "The key lasts a year, and reaches only this supplier's pools and statements."
        return self.task(request, supplier, title="Issue an API key", intro=intro, perform=perform)


@admin.register(Pool)
class PoolAdmin(RecordAdmin):
    list_display = ["code", "supplier", "area", "utility"]
    list_select_related = ["supplier", "utility"]
    search_fields = ["code", "supplier__name"]
    facts = ["supplier", "area"]
    actions_detail = ["enter", "enrol"]
    enter = operation_button("Enter gas days", "transport.add_poolday", days.record_days, inputs.FiguresInput)
    enrol = operation_button(
        "Enroll a customer",
        "transport.add_enrolment",
        suppliers.enrol,
        inputs.EnrolInput,
        when=lambda each: each.supplier.kind == "supplier",
    )

    def panels(self, request: HttpRequest, pool: Pool) -> list[Panel]:
        try:
            month = Period.month_of(parse_month(request.GET.get("month", "")))
        except Refusal:
            month = Period.month_of(timezone.localdate())
        rows = pool_month(pool, month)
        chart = bars_against(
            [
                (str(row["day"].day), row["consumed"], [row["nominated"] or ZERO, row["delivered"] or ZERO])
                for row in rows
            ]
        )
        chart = [replace(bar, caption="", marks=bar.marks if any(bar.marks) else ()) for bar in chart]
        around = [(f"{(other := add_months(month.start, step)):%B}", f"?month={other:%Y-%m}") for step in (-1, 1)]
        legend = "Bars: therms consumed (the ADDQ, unless read daily). Solid line: nominated. Dotted line: delivered."
        return [
            *super().panels(request, pool),
            Panel(
                f"{month.start:%B %Y}",
                legend,
                chart=chart,
                links=[*around, ("Its enrollments", list_url(Enrolment, pool__id__exact=pool.pk))],
            ),
            Panel(
                headings=["Gas day", ">ADDQ", ">Nominated", ">Delivered", ">Consumed"],
                rows=[list(row.values()) for row in rows],
            ),
        ]


@admin.register(Enrolment)
class EnrolmentAdmin(AccountRecordAdmin):
    list_display = ["account", "pool", "starts", "ends", "read_daily"]
    list_filter = ["pool", "read_daily"]
    list_select_related = ["account__customer", "pool"]
    facts = ["account", "pool", "starts", "ends", "read_daily", "addq", "ended_by_supplier"]
    actions_detail = ["adjust", "end"]
    adjust = operation_button(
        "Set its ADDQ or metering", "transport.change_enrolment", suppliers.adjust_enrolment, inputs.MeteringInput
    )
    end = operation_button(
        "End it",
        "transport.change_enrolment",
        suppliers.end_enrolment,
        inputs.EndEnrolmentInput,
        when=lambda each: not each.ends,
    )
