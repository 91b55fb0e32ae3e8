"""The routes of payments, batches and refunds."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter
from billing.payments import actions
from billing.payments.models import CorrectionProposal, Payment, PaymentBatch, Refund
from billing.payments.queries import allocation
from billing.payments.undoing import undo_return
from tariffs.api.fields import utility_filter
from tariffs.inputs import UtilityCode
from utilitybo.api.fields import Amount, Username
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import Records


class PaymentSerializer(serializers.ModelSerializer[Payment]):
    utility = UtilityCode(read_only=True)

    class Meta:
        model = Payment
        fields = [
            "id",
            "utility",
            "account",
            "payer",
            "date",
            "amount",
            "method",
            "reference",
            "for_deposit",
            "status",
            "returned_on",
            "note",
            "batch",
            "entry",
        ]


class ShareSerializer(serializers.Serializer[Any]):
    entry = serializers.IntegerField(source="entry.pk", allow_null=True, help_text="Null: still a credit")
    part = serializers.CharField()
    amount = Amount()


class PaymentFilter(AccountFilter):
    utility = utility_filter()

    class Meta:
        model = Payment
        fields = {"status": ["exact"], "reference": ["exact"], "date": ["gte", "lte"]}


class Payments(Records):
    queryset = Payment.objects.select_related("utility")
    serializer_class = PaymentSerializer
    filterset_class = PaymentFilter

    create = CreateRoute(actions.take_payment)
    move = RecordRoute(actions.move_payment)
    send_back = RecordRoute(actions.return_payment)
    undo_return = RecordRoute(undo_return)
    void = RecordRoute(actions.void_payment)

    @extend_schema(responses=ShareSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def allocation(self, request: Request, pk: str) -> Response:
        """What it pays, as the account now stands."""
        return Response(ShareSerializer(allocation(self.get_object()), many=True).data)


class BatchSerializer(serializers.ModelSerializer[PaymentBatch]):
    utility = UtilityCode(read_only=True)

    class Meta:
        model = PaymentBatch
        fields = ["id", "utility", "date", "reference", "count", "total", "payments"]


class PaymentBatches(Records):
    queryset = PaymentBatch.objects.select_related("utility").prefetch_related("payments")
    serializer_class = BatchSerializer

    create = CreateRoute(actions.enter_batch)


class RefundSerializer(serializers.ModelSerializer[Refund]):
    requested_by = Username()
    decided_by = Username()

    class Meta:
        model = Refund
        fields = [
            "id",
            "account",
            "amount",
            "reason",
            "date",
            "deadline",
            "status",
            "requested_by",
            "decided_by",
            "note",
        ]


class RefundFilter(AccountFilter):
    class Meta:
        model = Refund
        fields = ["status"]


class Refunds(Records):
    queryset = Refund.objects.select_related("requested_by", "decided_by")
    serializer_class = RefundSerializer
    filterset_class = RefundFilter

    create = CreateRoute(actions.request_refund)
    approve = RecordRoute(actions.approve_refund)
    drop = RecordRoute(actions.drop_refund)
    take_back = RecordRoute(actions.take_back_refund)


class CorrectionProposalSerializer(serializers.ModelSerializer[CorrectionProposal]):
    decided_by = Username()

    class Meta:
        model = CorrectionProposal
        fields = ["id", "account", "subject", "refund", "amount", "date", "status", "decided_by", "note"]


class CorrectionProposalFilter(AccountFilter):
    class Meta:
        model = CorrectionProposal
        fields = ["status", "subject"]


class CorrectionProposals(Records):
    """What a correction shows to have been refunded, passed to a guarantor or referred to an agency in excess."""

    queryset = CorrectionProposal.objects.select_related("decided_by")
    serializer_class = CorrectionProposalSerializer
    filterset_class = CorrectionProposalFilter

    accept = RecordRoute(actions.accept_proposal)
    decline = RecordRoute(actions.decline_proposal)


ROUTES: dict[str, Any] = {
    "payments": Payments,
    "payment-batches": PaymentBatches,
    "refunds": Refunds,
    "correction-proposals": CorrectionProposals,
}
