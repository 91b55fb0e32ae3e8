"""The admin of budget plans, degree days, summary plans and summary statements."""

from dataclasses import replace

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from accounts.admin.base import AccountRecordAdmin
from billing.ledger.chart import GL
from billing.ledger.queries import balances_in
from billing.plans import actions
from billing.plans.models import Budget, DegreeDays, SummaryPlan, SummaryStatement
from billing.plans.operations.summaries import unpaid_on
from billing.plans.statements import statement_panels, statement_response
from utilitybo.admin.base import Admin, RecordAdmin
from utilitybo.admin.buttons import list_button, record_button
from utilitybo.admin.columns import money_column
from utilitybo.admin.panels import Panel, Tile
from utilitybo.admin.tasks import record_view
from utilitybo.headings import Dollars, Figures
from utilitybo.money import dollars, total

STATEMENTS_SHOWN = 24


@admin.register(DegreeDays)
class DegreeDaysAdmin(Admin):
    list_display = ["__str__", "utility", "actual", "normal"]
    list_filter = ["utility"]


@admin.register(Budget)
class BudgetAdmin(AccountRecordAdmin):
    list_display = ["account", money_column("amount"), "starts", "next_on", "ends"]
    facts = ["account", "amount", "starts", "next_on", "resumed_on", "ends", "why_ended"]
    actions_detail = ["pay_out", "leave"]

    pay_out = record_button("Pay out its credit", actions.pay_out_credit)
    leave = record_button("End the plan", actions.leave_budget, intro="The next bill settles the deferred balance.")

    def panels(self, request: HttpRequest, budget: Budget) -> list[Panel]:
        deferred = balances_in(GL.BUDGET, [budget.account_id])[budget.account_id]
        return [
            Panel(tiles=[Tile("A month", dollars(budget.amount)), Tile("Deferred balance", dollars(deferred))]),
            *super().panels(request, budget),
            Panel("Working", headings=["Date", "Step", "How", Figures("Figure")], rows=budget.working),
        ]


@admin.register(SummaryPlan)
class SummaryPlanAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "starts", "ends"]
    list_select_related = ["utility"]
    search_fields = ["customer"]
    facts = ["utility", "customer", "starts", "ends", "why_ended"]
    actions_list = ["start"]
    actions_detail = ["group", "drop", "end"]

    start = list_button("Start a plan", actions.start_summary)
    group = record_button("Put accounts in a group", actions.group_accounts)
    drop = record_button("Remove accounts", actions.drop_accounts)
    end = record_button("End the plan", actions.end_summary)

    def panels(self, request: HttpRequest, plan: SummaryPlan) -> list[Panel]:
        return [*super().panels(request, plan), _groups(plan), _statements(plan)]


def _groups(plan: SummaryPlan) -> Panel:
    rows = []
    for group in plan.groups.prefetch_related("members__account"):
        numbers = ", ".join(member.account.number for member in group.members.all())
        rows.append([group.name, group.statement_day, numbers])
    return Panel("Groups", headings=["Group", Figures("Day"), "Accounts"], rows=rows)


def _statements(plan: SummaryPlan) -> Panel:
    statements = SummaryStatement.objects.filter(group__plan=plan).select_related("group")
    latest = statements.order_by("-id")[:STATEMENTS_SHOWN]
    rows = [[statement, statement.group.name, statement.date, statement.amount] for statement in latest]
    return Panel("Statements", headings=["", "Group", "Date", Dollars("Amount")], rows=rows)


@admin.register(SummaryStatement)
class SummaryStatementAdmin(RecordAdmin):
    list_display = ["__str__", "group", "date", money_column("amount")]
    list_select_related = ["group"]
    ordering = ["-id"]
    actions_detail = ["pdf", "pay"]

    pay = record_button("Take its payment", actions.pay_statement, icon="payments")

    def panels(self, request: HttpRequest, statement: SummaryStatement) -> list[Panel]:
        totals, accounts = statement_panels(statement)
        unpaid = Tile("Unpaid", dollars(total(unpaid_on(statement).values())))
        return [replace(totals, tiles=[*totals.tiles, unpaid]), accounts]

    @record_view("Open the PDF", "plans.view_summarystatement", "picture_as_pdf")
    def pdf(self, request: HttpRequest, statement: SummaryStatement) -> HttpResponseBase:
        return statement_response(statement, request.user)
