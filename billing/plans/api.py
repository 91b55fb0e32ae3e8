"""The routes of budget plans, summary plans and summary statements."""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.api.fields import AccountFilter
from billing.plans import actions
from billing.plans.models import Budget, SummaryGroup, SummaryPlan, SummaryStatement
from billing.plans.statements import statement_response
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records


class BudgetSerializer(RecordSerializer):
    class Meta:
        model = Budget
        exclude = ["carried", "monthly_therms", "resumed_amount"]


class Budgets(Records):
    queryset = Budget.objects.all()
    serializer_class = BudgetSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.join_budget)
    pay_out = RecordRoute(actions.pay_out_credit)
    leave = RecordRoute(actions.leave_budget)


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

    create = CreateRoute(actions.start_summary)
    group = RecordRoute(actions.group_accounts)
    drop = RecordRoute(actions.drop_accounts)
    end = RecordRoute(actions.end_summary)


class SummaryStatementSerializer(RecordSerializer):
    class Meta:
        model = SummaryStatement
        exclude = ["check_on"]


class SummaryStatements(Records):
    queryset = SummaryStatement.objects.prefetch_related("bills")
    serializer_class = SummaryStatementSerializer
    filterset_fields = ["group"]

    pay = RecordRoute(actions.pay_statement)

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True)
    def pdf(self, request: Request, pk: str) -> HttpResponse:
        return statement_response(self.get_object(), request.user)


ROUTES = {"budgets": Budgets, "summary-plans": SummaryPlans, "summary-statements": SummaryStatements}
