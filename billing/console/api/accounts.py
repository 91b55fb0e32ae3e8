"""The routes of an account."""

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils import timezone
from django_filters import BooleanFilter, CharFilter, FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts import actions as account_actions
from accounts.models import Account
from billing.analysis.comparing import compare_schedules
from billing.arrears.operations import debts
from billing.arrears.queries import may_shut_off
from billing.bills.greenbutton import green_button_response
from billing.bills.operations.billing import bill_account
from billing.console.api.serializers import AccountSerializer, OptionSerializer, RequiredSerializer, VerdictSerializer
from billing.console.search import search_accounts
from billing.deposits.operations.guarantees import pass_to_guarantor
from billing.deposits.operations.holding import return_deposits
from billing.deposits.queries import required
from billing.ledger.queries import with_balance
from billing.transport.inputs import UnauthorizedInput
from billing.transport.operations.curtailing import charge_unauthorized
from tariffs.api.fields import utility_filter
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Amount
from utilitybo.api.routes import CreateRoute, RecordRoute
from utilitybo.api.views import OperationRoute, Records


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

    def find(self, accounts: QuerySet[Account], name: str, text: str) -> QuerySet[Account]:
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
        "customer__updated_at",
        "premise__updated_at",
        "agreements__updated_at",
        "installations__updated_at",
    ]
    permissions = {
        "partial_update": account_actions.change_particulars.permission,
        "comparison": "analysis.view_study",
    }

    create = CreateRoute(account_actions.open_account)
    agreements = RecordRoute(account_actions.change_agreement)
    meters = RecordRoute(account_actions.change_meters)
    end = RecordRoute(account_actions.end_service)

    return_deposit = OperationRoute(return_deposits, ReturnDepositInput, "deposits.change_deposit")
    other_debt = OperationRoute(debts.add_other_debt, OtherDebtInput, "bills.add_oneoffcharge")
    to_guarantor = OperationRoute(pass_to_guarantor, AmountInput, "arrears.add_referral")
    unauthorized_use = OperationRoute(charge_unauthorized, UnauthorizedInput, "transport.change_curtailment")
    write_off = OperationRoute(debts.write_off, Reason, "arrears.write_off")
    bill = OperationRoute(bill_account, permission="bills.add_billrun")

    @extend_schema(
        request=account_actions.change_particulars.input, description=account_actions.change_particulars.description
    )
    def partial_update(self, request: Request, pk: str) -> Response:
        return self.answer(self.perform(account_actions.change_particulars, self.get_object()))

    @extend_schema(responses={(200, "application/atom+xml"): bytes})
    @action(detail=True, url_path="green-button")
    def green_button(self, request: Request, pk: str) -> HttpResponse:
        """Its usage, as a Green Button feed."""
        return green_button_response(self.get_object())

    @extend_schema(responses=VerdictSerializer)
    @action(detail=True, url_path="shut-off")
    def shut_off(self, request: Request, pk: str) -> Response:
        """May it be shut off for non-payment now, and if not, why not?"""
        verdict = may_shut_off(self.get_object(), timezone.now())
        return Response(VerdictSerializer(verdict).data)

    @extend_schema(parameters=[EstimateInput], responses=RequiredSerializer)
    @action(detail=True, url_path="required-deposit")
    def required_deposit(self, request: Request, pk: str) -> Response:
        """The deposit that the tariff asks of it today, with the working."""
        given = self.given(EstimateInput, request.query_params)
        deposit = required(self.get_object(), given.today, monthly_therms=given["monthly_therms"])
        return Response(RequiredSerializer(deposit).data)

    @extend_schema(responses=OptionSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def comparison(self, request: Request, pk: str) -> Response:
        """The last twelve months on each schedule. The first is the cheapest that the account may take."""
        options = compare_schedules(self.get_object())
        return Response(OptionSerializer(options, many=True).data)
