from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter, AccountId, AccountInput
from billing.payments.models import Payment, PaymentBatch, Refund
from billing.payments.operations import receiving, refunds
from billing.payments.operations.returns import return_payment
from billing.payments.queries import allocation
from tariffs.api.fields import UtilityCode, UtilityInput, utility_filter
from utilitybo.api.fields import Amount, Day, Username
from utilitybo.api.views import Input, OperationRoute, Reason, Records, creation


class PaymentSerializer(serializers.ModelSerializer[Payment]):
    utility = UtilityCode(read_only=True)

    class Meta:
        model = Payment
        fields = [
            *("id", "utility", "account", "payer", "date", "amount", "method", "reference", "status", "returned_on"),
            *("note", "batch", "entry"),
        ]


class PaymentFields(Input):
    amount = Amount()
    method = serializers.ChoiceField(Payment.Method.choices, default=Payment.Method.CHECK.value)
    reference = serializers.CharField(max_length=60, default="", allow_blank=True)


class PaymentInput(PaymentFields, AccountInput):
    pass


class MoveInput(Reason):
    account = AccountId(allow_null=True, help_text="Null: into suspense")


class ReturnInput(Input):
    date = Day(past=True, source="day")
    reason = serializers.CharField(max_length=200, default="", allow_blank=True)
    waive_fee = serializers.BooleanField(default=False)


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

    create = creation(receiving.take_payment, PaymentInput)
    move = OperationRoute(receiving.move_payment, MoveInput)
    send_back = OperationRoute(return_payment, ReturnInput)
    void = OperationRoute(receiving.void_payment, Reason)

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


class BatchLineInput(PaymentFields):
    account = serializers.CharField(max_length=60, help_text="Its number. An unknown one goes to suspense.")


class BatchInput(UtilityInput):
    date = Day(past=True, source="day")
    reference = serializers.CharField(max_length=60)
    count = serializers.IntegerField(min_value=1)
    control_total = Amount()
    payments = BatchLineInput(many=True)


class PaymentBatches(Records):
    queryset = PaymentBatch.objects.select_related("utility").prefetch_related("payments")
    serializer_class = BatchSerializer

    @extend_schema(request=BatchInput)
    def create(self, request: Request) -> Response:
        """Post many payments at once, if they agree with the control count and total."""
        given = self.valid(BatchInput)
        given["payments"] = [receiving.NewPayment(date=given["day"], **each) for each in given["payments"]]
        return self.answer(receiving.enter_batch(by=self.user, **given), 201)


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


class RefundInput(AccountInput, Reason):
    amount = Amount()


class CheckInput(Input):
    note = serializers.CharField(max_length=300, default="", allow_blank=True)


class RefundFilter(AccountFilter):
    class Meta:
        model = Refund
        fields = ["status"]


class Refunds(Records):
    queryset = Refund.objects.select_related("requested_by", "decided_by")
    serializer_class = RefundSerializer
    filterset_class = RefundFilter

    create = creation(refunds.request_refund, RefundInput)
    approve = OperationRoute(refunds.approve_refund, CheckInput, "payments.approve_refund")
    drop = OperationRoute(refunds.drop_refund, Reason, "payments.approve_refund")
    take_back = OperationRoute(refunds.take_back_refund, Reason, "payments.approve_refund")


ROUTES: dict[str, Any] = {"payments": Payments, "payment-batches": PaymentBatches, "refunds": Refunds}
