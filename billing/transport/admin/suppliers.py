"""The admin of suppliers, pools and enrollments."""

from collections.abc import Sequence
from dataclasses import replace

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from billing.transport import actions
from billing.transport.models import Enrolment, Pool, Settlement, Supplier
from billing.transport.pools import DayTotals, pool_month
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.buttons import list_button, record_button
from utilitybo.admin.links import admin_url, link, list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import TaskPage, record_view
from utilitybo.errors import Refusal
from utilitybo.headings import Dollars, Figures
from utilitybo.money import ZERO
from utilitybo.periods import Period, add_months
from utilitybo.tables.values import parse_month
from utilitybo.web.charts import bars_against

# A year of them, and the same month of the year before.
STATEMENTS_SHOWN = 13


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

    open = list_button("Add a supplier", actions.add_supplier)
    terms = record_button("Change its terms", actions.change_terms)
    pool = record_button("Add a pool", actions.add_pool)
    suspend = record_button("Suspend", actions.suspend_supplier)
    reinstate = record_button("Reinstate", actions.reinstate_supplier)
    end = record_button("End its service", actions.end_supplier, intro="Name its last month.")

    def panels(self, request: HttpRequest, supplier: Supplier) -> list[Panel]:
        pools = [[pool, pool.area] for pool in supplier.pools.all()]
        return [
            *super().panels(request, supplier),
            Panel("Pools", headings=["Pool", "Area"], rows=pools, half=True),
            _security_panel(supplier),
            _statements_panel(supplier),
        ]

    @record_view("Issue an API key", actions.issue_supplier_key.permission, "key")
    def key(self, request: HttpRequest, supplier: Supplier) -> HttpResponseBase:
        task = TaskPage(
            request=request,
            title="Issue an API key",
            back=admin_url(supplier),
            target=supplier,
            intro="The key lasts a year, and reaches only this supplier's pools and statements.",
        )
        return task.for_action(actions.issue_supplier_key, then=_key_panels)


def _security_panel(supplier: Supplier) -> Panel:
    account = supplier.account
    deposits = account.deposits.filter(returned_on=None, voided_on=None)
    held = [*deposits, *account.securities.filter(released_on=None)]
    if not held:
        return Panel("Security", "None. Add a deposit or a security on its account.", half=True)
    return Panel("Security", points=[link(security) for security in held], half=True)


def _statements_panel(supplier: Supplier) -> Panel:
    statements = supplier.statements.filter(settlement__status=Settlement.Status.SETTLED)
    latest = statements.select_related("settlement", "bill").order_by("-settlement__month")[:STATEMENTS_SHOWN]
    rows = [[statement, statement.bill, statement.bill.charges] for statement in latest]
    return Panel("Statements", headings=["Month", "Bill", Dollars("Charges")], rows=rows)


def _key_panels(secret: str) -> list[Panel]:
    return [Panel("Its key", "Copy it now: it is shown only once.", points=[secret])]


@admin.register(Pool)
class PoolAdmin(RecordAdmin):
    list_display = ["code", "supplier", "area", "utility"]
    list_select_related = ["supplier", "utility"]
    search_fields = ["code", "supplier__name"]
    facts = ["supplier", "area"]
    actions_detail = ["enter", "enrol"]

    enter = record_button("Enter gas days", actions.record_days)
    enrol = record_button("Enroll a customer", actions.enrol)

    def panels(self, request: HttpRequest, pool: Pool) -> list[Panel]:
        month = _month_asked_for(request)
        days = pool_month(pool, month)
        return [*super().panels(request, pool), _chart_panel(pool, month, days), _days_panel(days)]


def _month_asked_for(request: HttpRequest) -> Period:
    try:
        return Period.month_of(parse_month(request.GET.get("month", "")))
    except Refusal:
        return Period.month_of(timezone.localdate())


def _chart_panel(pool: Pool, month: Period, days: Sequence[DayTotals]) -> Panel:
    points = [
        (str(totals["day"].day), totals["consumed"], [totals["nominated"] or ZERO, totals["delivered"] or ZERO])
        for totals in days
    ]
    # A month's bars are too narrow for captions, and a day with nothing entered gets no lines.
    bars = [replace(bar, caption="", marks=bar.marks if any(bar.marks) else ()) for bar in bars_against(points)]
    previous_month = add_months(month.start, -1)
    next_month = month.end
    return Panel(
        f"{month.start:%B %Y}",
        "Bars: therms consumed (the ADDQ, unless read daily). Solid line: nominated. Dotted line: delivered.",
        chart=bars,
        links=[
            (f"{previous_month:%B}", f"?month={previous_month:%Y-%m}"),
            (f"{next_month:%B}", f"?month={next_month:%Y-%m}"),
            ("Its enrollments", list_url(Enrolment, pool__id__exact=pool.pk)),
        ],
    )


def _days_panel(days: Sequence[DayTotals]) -> Panel:
    headings = ["Gas day", Figures("ADDQ"), Figures("Nominated"), Figures("Delivered"), Figures("Consumed")]
    rows = [
        [totals["day"], totals["addq"], totals["nominated"], totals["delivered"], totals["consumed"]] for totals in days
    ]
    return Panel(headings=headings, rows=rows)


@admin.register(Enrolment)
class EnrolmentAdmin(AccountRecordAdmin):
    list_display = ["account", "pool", "starts", "ends", "read_daily"]
    list_filter = ["pool", "read_daily"]
    list_select_related = ["account__customer", "pool"]
    facts = ["account", "pool", "starts", "ends", "read_daily", "addq", "ended_by_supplier"]
    actions_detail = ["adjust", "end"]

    adjust = record_button("Set its ADDQ or metering", actions.adjust_enrolment)
    end = record_button("End it", actions.end_enrolment)
