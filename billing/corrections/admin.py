from decimal import Decimal

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from billing.bills.models import Bill
from billing.corrections import inputs
from billing.corrections.metering import restate
from billing.corrections.models import Adjustment, Difference, MeterTest, Rebill
from billing.corrections.operations import adjusting, rebilling, testing
from billing.corrections.queries import totals_of, visible_lines
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.forms import ReasonForm
from utilitybo.admin.links import admin_url, list_url
from utilitybo.admin.panels import Panel, Tile, adds_to, working_panel
from utilitybo.admin.tasks import old_list_button, operation_button
from utilitybo.errors import Refusal
from utilitybo.money import dollars
from utilitybo.templatetags.figures import number

REBILL, APPROVE, TEST = "corrections.add_rebill", "corrections.approve_adjustment", "corrections.change_metertest"
DIFFERENCES_SHOWN = 100


@admin.register(Rebill)
class RebillAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "since", status_column({"ready": "warning", "done": "good"}), "started_by"]
    list_filter = ["status", "utility"]
    list_select_related = ["utility", "started_by"]
    ordering = ["-id"]
    facts = ["utility", "account", "bill", "since", "reason", "date", "status", "started_by"]
    actions_list = ["start"]
    actions_detail = ["confirm", "resume"]
    start = old_list_button(
        "Preview a rebill",
        REBILL,
        rebilling.start_rebill,
        inputs.RebillInput,
        done="",
        intro="First correct the read, schedule, factor or tax. Nothing changes until you confirm.",
    )
    confirm = operation_button(
        "Cancel and rebill",
        REBILL,
        rebilling.confirm_rebill,
        icon="check",
        when=lambda each: each.status == "ready",
        done="",
        intro="The corrected bills are dated today. This cannot be undone.",
    )
    resume = operation_button("Resume", REBILL, rebilling.resume_rebill, when=lambda each: each.error, done="")

    def panels(self, request: HttpRequest, rebill: Rebill) -> list[Panel]:
        if rebill.is_busy and not rebill.error:
            accounts = rebill.utility.accounts
            return [
                Panel(
                    rebill.get_status_display(),
                    progress=(accounts.filter(pk__lte=rebill.reached).count(), accounts.count()),
                )
            ]
        changed, left, net = totals_of(rebill)
        found = rebill.differences.select_related("bill", "replacement")[:DIFFERENCES_SHOWN]
        rows = [
            [
                each,
                each.bill.ends,
                each.bill.therms,
                each.therms,
                each.bill.charges,
                each.charges,
                each.left_because or each.replacement,
            ]
            for each in found
        ]
        return [
            *[Panel("It stopped", rebill.error, "bad")] * bool(rebill.error),
            Panel(
                tiles=[
                    Tile("Bills that change", number(changed)),
                    Tile("Left as billed", number(left)),
                    Tile("Change in charges", dollars(net)),
                ]
            ),
            *super().panels(request, rebill),
            Panel(
                "Old against new",
                headings=["Bill", "To", ">Therms billed", ">Right", "$Charged", "$Right", ""],
                rows=rows,
                empty="Every bill is right as it stands.",
                links=[("All of them", list_url(Difference, rebill__id__exact=rebill.pk))] if rows else [],
            ),
        ]


@admin.register(Difference)
class DifferenceAdmin(RecordAdmin):
    list_display = ["__str__", "charged", money_column("charges", "right"), "left_because", "replacement"]
    list_select_related = ["bill", "replacement"]
    search_fields = ["=bill__account__number"]
    facts = ["rebill", "bill", "therms", "charges", "left_because", "replacement"]
    actions_detail = ["spread"]
    spread = operation_button(
        "Spread the payment",
        "arrears.add_arrangement",
        rebilling.spread_backbill,
        when=lambda each: each.replacement_id,
        intro="What the account owes is spread over as many months as were back-billed.",
    )

    def charged(self, difference: Difference) -> Decimal:
        return difference.bill.charges

    def panels(self, request: HttpRequest, difference: Difference) -> list[Panel]:
        rows = [[name, old, new, new - old] for name, old, new in visible_lines(difference, request.user) or []]
        return [
            *super().panels(request, difference),
            Panel(headings=["Line", "$Billed", "$Right", "$Change"], rows=rows),
        ]


@adds_to(Bill)
def offer_rebill(request: HttpRequest, bill: Bill) -> list[Panel]:
    offered = request.user.has_perm(REBILL) and not bill.cancellation_id
    return (
        [Panel(links=[("Cancel and rebill", admin_url(bill.account, "rebill") + f"?bill={bill.pk}")])]
        if offered
        else []
    )


@admin.register(Adjustment)
class AdjustmentAdmin(AccountRecordAdmin):
    list_display = ["__str__", "account", "date", "reason", status_column({"waiting": "warning", "posted": "good"})]
    list_filter = ["status", "account__utility"]
    facts = ["account", "date", "amount", "reason", "status", "requested_by", "decided_by", "note", "entry"]
    actions_detail = ["approve", "decline"]
    approve = operation_button(
        "Approve", APPROVE, adjusting.approve_adjustment, icon="check", when=lambda each: each.status == "waiting"
    )
    decline = operation_button(
        "Decline",
        APPROVE,
        adjusting.decline_adjustment,
        ReasonForm,
        icon="close",
        when=lambda each: each.status == "waiting",
    )


@admin.register(MeterTest)
class MeterTestAdmin(AccountRecordAdmin):
    list_display = [
        "__str__",
        "account",
        "requested_on",
        "finding",
        "error_percent",
        status_column({"to_adjust": "warning"}),
    ]
    list_filter = ["status", "account__utility"]
    facts = [
        "account",
        "installation",
        "status",
        "requested_on",
        "last_tested_on",
        "deposit",
        "tested_on",
        "finding",
        "error_percent",
        "fault_since",
    ]
    actions_detail = ["result", "adjust", "reopen"]
    result = operation_button(
        "Record the result",
        TEST,
        testing.record_result,
        inputs.ResultInput,
        when=lambda each: each.status == "requested",
    )
    adjust = operation_button(
        "Post the adjustment",
        TEST,
        testing.adjust_for_meter,
        icon="check",
        when=lambda each: each.status == "to_adjust",
        intro="This also writes the letter, and cannot be undone.",
    )
    reopen = operation_button(
        "Enter the result again", TEST, testing.reopen_test, when=lambda each: each.status == "to_adjust"
    )

    def panels(self, request: HttpRequest, test: MeterTest) -> list[Panel]:
        panels = super().panels(request, test)
        try:
            for each in restate(test, timezone.localdate()) if test.status == MeterTest.Status.TO_ADJUST else ():
                panels.append(working_panel(each.sheet.steps, f"{each.account}: {dollars(each.amount)}"))
        except Refusal as refusal:
            panels.append(Panel(text=str(refusal), tone="bad"))
        rows = [[each.entry.account, each.letter, each.entry.amount] for each in test.adjustments.all()]
        return [*panels, *[Panel("Posted", headings=["Account", "Letter", "$Amount"], rows=rows)] * bool(rows)]
