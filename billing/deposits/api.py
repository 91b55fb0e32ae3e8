from typing import Any

from django.utils import timezone
from rest_framework import serializers

from accounts.api.fields import AccountFilter, AccountId, AccountInput
from billing.deposits.models import Deposit, Reassessment, Security
from billing.deposits.operations import guarantees, reviewing, taking
from billing.deposits.queries import outlook
from tariffs.vocabulary import SecurityKind
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Amount, Day
from utilitybo.api.views import OperationRoute, Records, creation
from utilitybo.db import choices_of


class DepositSerializer(serializers.ModelSerializer[Deposit]):
    class Meta:
        model = Deposit
        fields = [
            *("id", "account", "amount", "received_on", "receipt", "held", "accrued", "interest_paid_to"),
            *("higher_from", "returned_on"),
        ]


class DepositDetailSerializer(DepositSerializer):
    outlook = serializers.SerializerMethodField()

    class Meta(DepositSerializer.Meta):
        fields = [*DepositSerializer.Meta.fields, "outlook"]

    def get_outlook(self, deposit: Deposit) -> str:
        return outlook(deposit, timezone.localdate())


class DepositInput(AccountInput):
    amount = Amount(required=False, help_text="Left out: all that the tariff requires")
    billed = serializers.BooleanField(default=False, help_text="Otherwise it was paid up front")
    monthly_therms = Amount(required=False, min_value=0, help_text="An estimate, where there are no bills to go by")


class BounceInput(Input):
    date = Day(past=True, source="day")


class Deposits(Records):
    queryset = Deposit.objects.all()
    filterset_class = AccountFilter

    create = creation(taking.take_deposit, DepositInput)
    check_returned = OperationRoute(taking.return_deposit_check, BounceInput, "payments.change_payment")

    def get_serializer_class(self) -> type[DepositSerializer]:
        return DepositSerializer if self.action == "list" else DepositDetailSerializer


class SecuritySerializer(serializers.ModelSerializer[Security]):
    class Meta:
        model = Security
        fields = ["id", "account", "kind", "given_by", "guarantor", "amount", "starts", "expires_on", "released_on"]


class SecurityInput(AccountInput):
    kind = serializers.ChoiceField(choices_of(SecurityKind))
    given_by = serializers.CharField(max_length=200)
    guarantor = AccountId(required=False)
    amount = Amount(required=False)
    expires_on = Day(required=False)


class Securities(Records):
    queryset = Security.objects.all()
    serializer_class = SecuritySerializer
    filterset_class = AccountFilter

    create = creation(guarantees.add_security, SecurityInput)
    release = OperationRoute(guarantees.release_security)


class ReassessmentSerializer(serializers.ModelSerializer[Reassessment]):
    class Meta:
        model = Reassessment
        fields = ["id", "account", "date", "amount", "reason", "working", "status", "notice", "next_on", "note"]


class AdditionalDepositInput(Reason):
    account = AccountId()
    amount = Amount()


class DepositReviews(Records):
    """Proposals to hold more or less, and notices of an additional deposit."""

    queryset = Reassessment.objects.exclude(amount=0)
    serializer_class = ReassessmentSerializer
    filterset_class = AccountFilter

    create = creation(reviewing.ask_for_deposit, AdditionalDepositInput)
    accept = OperationRoute(reviewing.accept_reassessment)
    decline = OperationRoute(reviewing.decline_reassessment, Reason)


ROUTES: dict[str, Any] = {"deposits": Deposits, "securities": Securities, "deposit-reviews": DepositReviews}
