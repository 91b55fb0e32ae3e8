from dataclasses import replace

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from accounts.admin.base import AccountRecordAdmin
from billing.ledger.chart import GL
from billing.ledger.queries import balances_in
from billing.plans import inputs
from billing.plans.models import Budget, DegreeDays, SummaryPlan, SummaryStatement
from billing.plans.operations import budgets, summaries
from billing.plans.statements import statement_panels, statement_response
from utilitybo.admin.base import Admin, RecordAdmin
from utilitybo.admin.columns import money_column
from utilitybo.admin.forms import ReasonForm
from utilitybo.admin.panels import Panel, Tile
from utilitybo.admin.tasks import old_list_button, operation_button, record_view
from utilitybo.money import dollars, total

BUDGET, SUMMARY = "plans.change_budget", "plans.change_summaryplan"


def _running(record: Budget | SummaryPlan) -> bool:
    return record.ends is None


@admin.register(DegreeDays)
class DegreeDaysAdmin(Admin):
    list_display = ["__str__", "utility", "actual", "normal"]
    list_filter = ["utility"]


@admin.register(Budget)
class BudgetAdmin(AccountRecordAdmin):
    list_display = ["account", money_column("amount"), "starts", "next_on", "ends"]
    facts = ["account", "amount", "starts", "next_on", "ends", "why_ended"]
    actions_detail = ["pay_out", "leave"]
    pay_out = operation_button("Pay out its credit", BUDGET, budgets.pay_out_credit, when=_running)
    leave = operation_button(
        "End the plan",
        BUDGET,
        budgets.leave_budget,
        inputs.LeaveInput,
        when=_running,
        intro="The next bill settles the deferred balance.",
    )

    def panels(self, request: HttpRequest, budget: Budget) -> list[Panel]:
        deferred = balances_in(GL.BUDGET, [budget.account_id])[budget.account_id]
        return [
            Panel(tiles=[Tile("A month", dollars(budget.amount)), Tile("Deferred balance", dollars(deferred))]),
            *super().panels(request, budget),
            Panel("Working", headings=["Date", "Step", "How", ">Figure"], rows=budget.working),
        ]


@admin.register(SummaryPlan)
class SummaryPlanAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "starts", "ends"]
    list_select_related = ["utility"]
    search_fields = ["customer"]
    facts = ["utility", "customer", "starts", "ends", "why_ended"]
    actions_list = ["start"]
    actions_detail = ["group", "drop", "end"]
    start = old_list_button("Start a plan", "plans.add_summaryplan", summaries.start_summary, inputs.SummaryInput)
    group = operation_button(
        "Put accounts in a group", SUMMARY, summaries.group_accounts, inputs.GroupInput, when=_running
    )
    drop = operation_button(
        "Remove accounts", SUMMARY, summaries.drop_accounts, inputs.AccountNumbersInput, when=_running
    )
    end = operation_button("End the plan", SUMMARY, summaries.end_summary, ReasonForm, when=_running)

    def panels(self, request: HttpRequest, plan: SummaryPlan) -> list[Panel]:
        groups = [
            [each.name, each.statement_day, ", ".join(member.account.number for member in each.members.all())]
            for each in plan.groups.prefetch_related("members__account")
        ]
        stated = SummaryStatement.objects.filter(group__plan=plan).select_related("group").order_by("-id")[:24]
        return [
            *super().panels(request, plan),
            Panel("Groups", headings=["Group", ">Day", "Accounts"], rows=groups),
            Panel(
                "Statements",
                headings=["", "Group", "Date", "$Amount"],
                rows=[[s, s.group.name, s.date, s.amount] for s in stated],
            ),
        ]


@admin.register(SummaryStatement)
class SummaryStatementAdmin(RecordAdmin):
    list_display = ["__str__", "group", "date", money_column("amount")]
    list_select_related = ["group"]
    ordering = ["-id"]
    actions_detail = ["pdf", "pay"]
    pay = operation_button(
        "Take its payment",
        "payments.add_payment",
        summaries.pay_statement,
        inputs.StatementPaymentInput,
        icon="payments",
    )

    def panels(self, request: HttpRequest, statement: SummaryStatement) -> list[Panel]:
        tiles, table = statement_panels(statement)
        return [
            replace(
                tiles, tiles=[*tiles.tiles, Tile("Unpaid", dollars(total(summaries.unpaid_on(statement).values())))]
            ),
            table,
        ]

    @record_view("Open the PDF", "plans.view_summarystatement", "picture_as_pdf")
    def pdf(self, request: HttpRequest, statement: SummaryStatement) -> HttpResponseBase:
        return statement_response(statement, request.user)
