from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.utils import timezone
from django_filters import BooleanFilter, CharFilter, FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api import inputs
from accounts.api.records import CustomerSerializer, PremiseSerializer
from accounts.models import Account, Installation, ServiceAgreement
from accounts.operations import meters
from accounts.operations.agreements import change_agreement
from accounts.operations.opening import change_particulars, end_service, open_account
from accounts.queries import installed_meter, visible_terms
from billing.analysis.comparing import compare_schedules
from billing.arrears.operations import debts
from billing.arrears.queries import may_shut_off
from billing.bills.greenbutton import green_button_response
from billing.bills.operations.billing import bill_account
from billing.console.search import search_accounts
from billing.deposits.operations.guarantees import pass_to_guarantor
from billing.deposits.operations.holding import return_deposits
from billing.deposits.queries import required
from billing.ledger.queries import with_balance
from billing.transport.inputs import UnauthorizedInput
from billing.transport.operations.curtailing import charge_unauthorized
from tariffs.api.fields import Code, UtilityCode, utility_filter
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Amount, Figure
from utilitybo.api.views import OperationRoute, Records
from utilitybo.errors import Refusal


class AgreementSerializer(serializers.ModelSerializer[ServiceAgreement]):
    schedule = Code()
    companion = Code(allow_null=True)
    terms = serializers.SerializerMethodField(help_text="A contract term that you may not see is null.")

    class Meta:
        model = ServiceAgreement
        fields = ["schedule", "companion", "supply", "terms", "starts", "ends", "reason"]

    def get_terms(self, agreement: ServiceAgreement) -> dict[str, str | None]:
        return visible_terms(agreement, agreement.account.utility, self.context["request"].user)


class InstallationSerializer(serializers.ModelSerializer[Installation]):
    number = serializers.CharField(source="meter.number")
    pressure_factor = Figure()

    class Meta:
        model = Installation
        fields = ["number", "dials", "unit", "pressure_factor", "starts", "ends"]


class AccountSerializer(serializers.ModelSerializer[Account]):
    utility = UtilityCode(read_only=True)
    customer = CustomerSerializer()
    premise = PremiseSerializer()
    cycle = Code()
    balance = Amount()
    agreements = AgreementSerializer(many=True)
    meters = InstallationSerializer(many=True, source="installations")

    class Meta:
        model = Account
        fields = [
            *("id", "utility", "number", "customer", "premise", "customer_class", "government", "cycle"),
            *(
                "mailing_address",
                "service_since",
                "starts",
                "ends",
                "billed_through",
                "turned_off_on",
                "turned_off_for",
                "third_party",
                "paperless",
                "language",
                "balance",
                "agreements",
                "meters",
            ),
        ]


class OptionSerializer(serializers.Serializer[Any]):
    schedule = serializers.CharField()
    total = Amount(allow_null=True)
    current = serializers.BooleanField()
    barred = serializers.CharField(help_text="Why the account may not take it")


class VerdictSerializer(serializers.Serializer[Any]):
    allowed = serializers.BooleanField()
    debt = Amount()
    why_not = serializers.ListField(child=serializers.CharField())


class RequiredSerializer(serializers.Serializer[Any]):
    amount = Amount()
    working = serializers.JSONField()


class ParticularsInput(Input):
    mailing_address = serializers.CharField(max_length=150, required=False, allow_blank=True)
    third_party = serializers.CharField(max_length=200, required=False, allow_blank=True)
    paperless = serializers.BooleanField(required=False)
    language = serializers.ChoiceField(settings.LANGUAGES, required=False)


class EstimateInput(Input):
    monthly_therms = Amount(required=False, min_value=0)


class AmountInput(Input):
    amount = Amount()


class ReturnDepositInput(Reason):
    amount = Amount(required=False, help_text="Left out: all of it")


class OtherDebtInput(AmountInput):
    kind = serializers.ChoiceField(list(debts.OTHER_DEBTS))
    description = serializers.CharField(max_length=120)


class AccountsFilter(FilterSet):
    utility = utility_filter()
    number = CharFilter()
    cycle = CharFilter("cycle__code")
    open = BooleanFilter("ends", "isnull", label="Service has not ended")
    search = CharFilter(method="find", label="A number, name, address, phone, meter or bill")

    def find(self, accounts: Any, name: str, text: str) -> Any:
        return search_accounts(accounts, text)


class Accounts(Records):
    queryset = (
        with_balance(Account.objects.all())
        .select_related("utility", "customer", "premise__jurisdiction", "cycle")
        .prefetch_related("agreements__schedule", "agreements__companion", "installations__meter")
    )
    serializer_class = AccountSerializer
    filterset_class = AccountsFilter
    updated_fields = [
        "updated_at",
        "entries__created_at",
        *(f"{path}__updated_at" for path in ("customer", "premise", "agreements", "installations")),
    ]
    permissions = {
        "agreements": "accounts.add_serviceagreement",
        "meters": "accounts.change_installation",
        "comparison": "analysis.view_study",
    }

    return_deposit = OperationRoute(return_deposits, ReturnDepositInput, "deposits.change_deposit")
    other_debt = OperationRoute(debts.add_other_debt, OtherDebtInput, "bills.add_oneoffcharge")
    to_guarantor = OperationRoute(pass_to_guarantor, AmountInput, "arrears.add_referral")
    unauthorized_use = OperationRoute(charge_unauthorized, UnauthorizedInput, "transport.change_curtailment")
    write_off = OperationRoute(debts.write_off, Reason, "arrears.write_off")
    bill = OperationRoute(bill_account, permission="bills.add_billrun")

    @extend_schema(responses={(200, "application/atom+xml"): bytes})
    @action(detail=True, url_path="green-button")
    def green_button(self, request: Request, pk: str) -> HttpResponse:
        return green_button_response(self.get_object())

    @extend_schema(responses=VerdictSerializer)
    @action(detail=True, url_path="shut-off")
    def shut_off(self, request: Request, pk: str) -> Response:
        """May it be shut off for non-payment now, and if not, why not?"""
        return Response(VerdictSerializer(may_shut_off(self.get_object(), timezone.now())).data)

    @extend_schema(parameters=[EstimateInput], responses=RequiredSerializer)
    @action(detail=True, url_path="required-deposit")
    def required_deposit(self, request: Request, pk: str) -> Response:
        given = self.valid(EstimateInput, request.query_params)
        return Response(RequiredSerializer(required(self.get_object(), timezone.localdate(), **given)).data)

    @extend_schema(request=inputs.OpeningInput)
    def create(self, request: Request) -> Response:
        """Open an account."""
        given = self.valid(inputs.OpeningInput)
        return self.answer(open_account(utility=given["utility"], new=inputs.new_account(given), by=self.user), 201)

    @extend_schema(request=ParticularsInput)
    def partial_update(self, request: Request, pk: str) -> Response:
        return self.answer(change_particulars(account=self.get_object(), **self.valid(ParticularsInput)))

    @extend_schema(request=inputs.AgreementChangeInput)
    @action(detail=True, methods=["post"])
    def agreements(self, request: Request, pk: str) -> Response:
        """Put the account on another schedule, or other terms."""
        account, given = self.get_object(), self.valid(inputs.AgreementChangeInput)
        new = inputs.new_agreement(account.utility, given)
        change_agreement(
            account=account, new=new, by=self.user, **{name: given[name] for name in ("starts", "reason", "correcting")}
        )
        return self.answer(account)

    @extend_schema(request=inputs.MeterChangeInput)
    @action(detail=True, methods=["post"])
    def meters(self, request: Request, pk: str) -> Response:
        """Exchange a meter; with only `new`, add one; with only `old`, remove one."""
        account, given = self.get_object(), self.valid(inputs.MeterChangeInput)
        options = {"day": given["date"], "by": self.user}
        if "new" in given:
            options["meter"] = inputs.new_meter(given["new"])
        if old := given.get("old"):
            change = meters.exchange_meter if "new" in given else meters.remove_meter
            change(installation=installed_meter(account, old["number"]), final_reading=old["reading"], **options)
        elif "new" in given:
            meters.add_meter(account=account, **options)
        else:
            raise Refusal("Give the old meter, the new one, or both.")
        return self.answer(account)

    @extend_schema(responses=OptionSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def comparison(self, request: Request, pk: str) -> Response:
        """The last twelve months on each schedule. The first is the cheapest that the account may take."""
        return Response(OptionSerializer(compare_schedules(self.get_object()), many=True).data)

    @extend_schema(request=inputs.EndInput)
    @action(detail=True, methods=["post"])
    def end(self, request: Request, pk: str) -> Response:
        """End service without an order. The next bill is the final one."""
        return self.answer(end_service(account=self.get_object(), by=self.user, **self.valid(inputs.EndInput)))
