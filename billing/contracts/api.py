from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.bills.api.bills import AccountFilter, AccountInput
from billing.contracts.models import Financing, Proposal
from billing.contracts.operations import proposals
from billing.contracts.operations.financing import finance_equipment, settle_financing
from tariffs.api.fields import Code, UtilityCode
from utilitybo.api.fields import Amount, Day, Figure
from utilitybo.api.views import Input, Reason, Records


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

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def accept(self, request: Request, pk: str) -> Response:
        return self.answer(
            proposals.accept_proposal(proposal=self.get_object(), day=timezone.localdate(), by=self.user)
        )

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"])
    def decline(self, request: Request, pk: str) -> Response:
        proposal, given = self.get_object(), self.valid(Reason)
        return self.answer(
            proposals.decline_proposal(proposal=proposal, day=timezone.localdate(), by=self.user, **given)
        )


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

    @extend_schema(request=FinancingInput)
    def create(self, request: Request) -> Response:
        return self.answer(finance_equipment(by=self.user, **self.valid(FinancingInput)), 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def settle(self, request: Request, pk: str) -> Response:
        return self.answer(settle_financing(financing=self.get_object(), day=timezone.localdate(), by=self.user))


ROUTES: dict[str, Any] = {"proposals": Proposals, "financing": Financings}
