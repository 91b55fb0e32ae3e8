from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter, AccountInput
from billing.contracts.models import Financing, Proposal
from billing.contracts.operations import proposals
from billing.contracts.operations.financing import finance_equipment, settle_financing
from tariffs.api.fields import Code, UtilityCode
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Amount, Day, Figure
from utilitybo.api.views import OperationRoute, Records, creation


class ProposalSerializer(serializers.ModelSerializer[Proposal]):
    schedule = Code(allow_null=True)

    class Meta:
        model = Proposal
        fields = [
            "id",
            "account",
            "kind",
            "made_on",
            "summary",
            "working",
            "schedule",
            "terms",
            "amount",
            "status",
            "note",
        ]


class ProposalFilter(AccountFilter):
    class Meta:
        model = Proposal
        fields = ["kind", "status"]


class ReviewInput(Input):
    utility = UtilityCode()
    kind = serializers.ChoiceField(Proposal.Kind.choices)
    date = Day(past=True, source="day")


class Proposals(Records):
    queryset = Proposal.objects.select_related("schedule")
    serializer_class = ProposalSerializer
    filterset_class = ProposalFilter
    permissions = {"review": "contracts.add_proposal"}

    @extend_schema(request=ReviewInput, responses={202: None})
    @action(detail=False, methods=["post"])
    def review(self, request: Request) -> Response:
        """Start a yearly review. Its proposals are listed as it finds them."""
        proposals.start_review(**self.valid(ReviewInput))
        return Response(status=202)

    accept = OperationRoute(proposals.accept_proposal)
    decline = OperationRoute(proposals.decline_proposal, Reason)


class FinancingSerializer(serializers.ModelSerializer[Financing]):
    class Meta:
        model = Financing
        fields = [
            "id",
            "account",
            "description",
            "cost",
            "cost_of_capital",
            "months",
            "starts",
            "settled_on",
            "instalments",
        ]


class FinancingInput(AccountInput):
    description = serializers.CharField(max_length=100)
    cost = Amount()
    cost_of_capital = Figure()
    months = serializers.IntegerField()


class Financings(Records):
    queryset = Financing.objects.prefetch_related("instalments")
    serializer_class = FinancingSerializer
    filterset_class = AccountFilter

    create = creation(finance_equipment, FinancingInput)
    settle = OperationRoute(settle_financing)


ROUTES: dict[str, Any] = {"proposals": Proposals, "financing": Financings}
