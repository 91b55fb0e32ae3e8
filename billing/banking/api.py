from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request

from accounts.api.fields import AccountFilter, AccountId
from billing.banking import inputs
from billing.banking.models import Authorization, BankAdvice, Debit, DebitFile, Origination
from billing.banking.operations import advices, authorizing, debiting
from tariffs.api.fields import UtilityInput
from utilitybo.actions import Reason
from utilitybo.api import idempotency
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.views import OperationRoute, Records, creation
from utilitybo.errors import Refusal


class OriginationSerializer(RecordSerializer):
    class Meta:
        model = Origination
        exclude = ["sealed_number", "entries_sent", "savings"]


class Originations(Records):
    queryset = Origination.objects.select_related("utility")
    serializer_class = OriginationSerializer
    create = creation(authorizing.set_up_bank, inputs.OriginationInput)


class AuthorizationSerializer(RecordSerializer):
    class Meta:
        model = Authorization
        exclude = ["sealed_number"]


class NewAutopayInput(inputs.AutopayInput):
    account = AccountId()


class Authorizations(Records):
    queryset = Authorization.objects.select_related("recorded_by")
    serializer_class = AuthorizationSerializer
    filterset_class = AccountFilter
    create = creation(authorizing.start_autopay, NewAutopayInput)
    end = OperationRoute(authorizing.end_authorization, Reason)


class DebitSerializer(RecordSerializer):
    class Meta:
        model = Debit
        fields = "__all__"


class NewDebitInput(inputs.BankPaymentInput):
    account = AccountId()


class Debits(Records):
    queryset = Debit.objects.all()
    serializer_class = DebitSerializer
    filterset_fields = ["account", "status", "file"]
    create = creation(authorizing.pay_from_bank, NewDebitInput)
    drop = OperationRoute(authorizing.drop_debit, Reason)


class DebitFileSerializer(RecordSerializer):
    class Meta:
        model = DebitFile
        exclude = ["sealed_text"]


class DebitFiles(Records):
    queryset = DebitFile.objects.select_related("utility", "made_by").defer("sealed_text")
    serializer_class = DebitFileSerializer
    permissions = {"download": "banking.download_debitfile"}
    create = creation(debiting.make_debit_file, UtilityInput)
    withdraw = OperationRoute(debiting.withdraw_file, permission="banking.add_debitfile")

    @extend_schema(request=None, responses={(200, "text/plain"): bytes})
    @action(detail=True, methods=["post"])
    def download(self, request: Request, pk: str) -> HttpResponse:
        """The NACHA file. It shows whole account numbers, so a key that only reads cannot fetch it."""
        if idempotency.HEADER in request.headers:
            raise Refusal("A download changes nothing, and takes no Idempotency-Key.")
        return debiting.file_response(self.get_object())


class BankAdviceSerializer(RecordSerializer):
    class Meta:
        model = BankAdvice
        fields = "__all__"


class BankAdvices(Records):
    queryset = BankAdvice.objects.select_related("utility", "decided_by")
    serializer_class = BankAdviceSerializer
    filterset_fields = ["status"]
    apply = OperationRoute(advices.apply_advice, inputs.PaymentChoiceInput)
    dismiss = OperationRoute(advices.dismiss_advice, Reason)


ROUTES = {
    "banks": Originations,
    "bank-authorizations": Authorizations,
    "debits": Debits,
    "debit-files": DebitFiles,
    "bank-advices": BankAdvices,
}
