"""The routes of yearly reviews' proposals, and of equipment financing."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter
from billing.contracts import actions
from billing.contracts.inputs import ReviewInput
from billing.contracts.models import Financing, Proposal
from tariffs.api.fields import Code
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records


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


class Proposals(Records):
    queryset = Proposal.objects.select_related("schedule")
    serializer_class = ProposalSerializer
    filterset_class = ProposalFilter
    permissions = {"review": actions.start_review.permission}

    @extend_schema(request=ReviewInput, responses={202: None})
    @action(detail=False, methods=["post"])
    def review(self, request: Request) -> Response:
        """Start a yearly review. Its proposals are listed as it finds them."""
        self.perform(actions.start_review)
        return Response(status=status.HTTP_202_ACCEPTED)

    accept = RecordRoute(actions.accept_proposal)
    decline = RecordRoute(actions.decline_proposal)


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


class Financings(Records):
    queryset = Financing.objects.prefetch_related("instalments")
    serializer_class = FinancingSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.finance_equipment)
    settle = RecordRoute(actions.settle_financing)


ROUTES: dict[str, Any] = {"proposals": Proposals, "financing": Financings}
