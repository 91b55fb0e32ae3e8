from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.api.fields import AccountFilter, AccountId
from billing.plans import inputs
from billing.plans.models import Budget, SummaryGroup, SummaryPlan, SummaryStatement
from billing.plans.operations import budgets, summaries
from billing.plans.statements import statement_response
from utilitybo.actions import Reason
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.views import OperationRoute, Records, creation


class BudgetSerializer(RecordSerializer):
    class Meta:
        model = Budget
        exclude = ["carried"]


class NewBudgetInput(inputs.JoinInput):
    account = AccountId()


class Budgets(Records):
    queryset = Budget.objects.all()
    serializer_class = BudgetSerializer
    filterset_class = AccountFilter
    create = creation(budgets.join_budget, NewBudgetInput)
    pay_out = OperationRoute(budgets.pay_out_credit)
    leave = OperationRoute(budgets.leave_budget, inputs.LeaveInput)


class GroupSerializer(RecordSerializer):
    class Meta:
        model = SummaryGroup
        fields = ["id", "name", "statement_day", "members"]


class SummaryPlanSerializer(RecordSerializer):
    groups = GroupSerializer(many=True)

    class Meta:
        model = SummaryPlan
        fields = "__all__"


class SummaryPlans(Records):
    queryset = SummaryPlan.objects.select_related("utility").prefetch_related("groups__members")
    serializer_class = SummaryPlanSerializer
    create = creation(summaries.start_summary, inputs.SummaryInput)
    group = OperationRoute(summaries.group_accounts, inputs.GroupInput)
    drop = OperationRoute(summaries.drop_accounts, inputs.AccountNumbersInput)
    end = OperationRoute(summaries.end_summary, Reason)


class SummaryStatementSerializer(RecordSerializer):
    class Meta:
        model = SummaryStatement
        exclude = ["check_on"]


class SummaryStatements(Records):
    queryset = SummaryStatement.objects.prefetch_related("bills")
    serializer_class = SummaryStatementSerializer
    filterset_fields = ["group"]
    pay = OperationRoute(summaries.pay_statement, inputs.StatementPaymentInput, "payments.add_payment")

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return statement_response(self.get_object(), request.user)


ROUTES = {"budgets": Budgets, "summary-plans": SummaryPlans, "summary-statements": SummaryStatements}
