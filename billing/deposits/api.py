"""The routes of deposits, securities and deposit reviews."""

from typing import Any

from django.utils import timezone
from rest_framework import serializers

from accounts.api.fields import AccountFilter
from billing.deposits import actions
from billing.deposits.models import Deposit, Reassessment, Security
from billing.deposits.queries import outlook
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records


class DepositSerializer(serializers.ModelSerializer[Deposit]):
    class Meta:
        model = Deposit
        fields = [
            "id",
            "account",
            "amount",
            "received_on",
            "receipt",
            "held",
            "accrued",
            "interest_paid_to",
            "higher_from",
            "returned_on",
            "voided_on",
        ]


class DepositDetailSerializer(DepositSerializer):
    outlook = serializers.SerializerMethodField()

    class Meta(DepositSerializer.Meta):
        fields = [*DepositSerializer.Meta.fields, "outlook"]

    def get_outlook(self, deposit: Deposit) -> str:
        return outlook(deposit, timezone.localdate())


class Deposits(Records):
    queryset = Deposit.objects.all()
    filterset_class = AccountFilter

    create = CreateRoute(actions.take_deposit)
    check_returned = RecordRoute(actions.return_deposit_check)
    correct = RecordRoute(actions.correct_deposit)
    void = RecordRoute(actions.void_deposit)

    def get_serializer_class(self) -> type[DepositSerializer]:
        return DepositSerializer if self.action == "list" else DepositDetailSerializer


class SecuritySerializer(serializers.ModelSerializer[Security]):
    class Meta:
        model = Security
        fields = ["id", "account", "kind", "given_by", "guarantor", "amount", "starts", "expires_on", "released_on"]


class Securities(Records):
    queryset = Security.objects.all()
    serializer_class = SecuritySerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.add_security)
    release = RecordRoute(actions.release_security)


class ReassessmentSerializer(serializers.ModelSerializer[Reassessment]):
    class Meta:
        model = Reassessment
        fields = ["id", "account", "date", "amount", "reason", "working", "status", "notice", "next_on", "note"]


class DepositReviews(Records):
    """Proposals to hold more or less, and notices of an additional deposit."""

    queryset = Reassessment.objects.exclude(amount=0)
    serializer_class = ReassessmentSerializer
    filterset_class = AccountFilter

    create = CreateRoute(actions.ask_for_deposit)
    accept = RecordRoute(actions.accept_reassessment)
    decline = RecordRoute(actions.decline_reassessment)


ROUTES: dict[str, Any] = {"deposits": Deposits, "securities": Securities, "deposit-reviews": DepositReviews}
