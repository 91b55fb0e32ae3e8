from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter, AccountId
from accounts.api.inputs import MeterInput, PartyInput, new_account, new_meter
from accounts.models import Account
from billing.orders.models import Order
from billing.orders.operations.completing import Outcome, complete_order
from billing.orders.operations.scheduling import cancel_order, schedule_move_in, schedule_order
from tariffs.api.fields import UtilityCode, utility_filter
from tariffs.vocabulary import Visit
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Amount, Day, Figure, Moment
from utilitybo.api.views import OperationRoute, Records, creation
from utilitybo.db import choices_of


class OrderSerializer(serializers.ModelSerializer[Order]):
    utility = UtilityCode(read_only=True)
    opened = serializers.IntegerField(
        source="applicant.opened_id", allow_null=True, help_text="A move-in's new account"
    )

    class Meta:
        model = Order
        fields = [
            *("id", "utility", "kind", "premise", "account", "opened", "cause", "scheduled_on", "after_hours", "note"),
            *("status", "completed_at", "readings", "charges", "waiver_reason"),
        ]


class VisitInput(Input):
    after_hours = serializers.BooleanField(default=False)
    note = serializers.CharField(max_length=200, default="", allow_blank=True)


class OrderInput(VisitInput):
    account = AccountId()
    kind = serializers.ChoiceField(choices_of(Visit))
    scheduled_on = Day(source="day")
    cause = serializers.ChoiceField(Account.OffFor.choices, default="", allow_blank=True, help_text="Of a shut-off")


class MoveInInput(VisitInput, PartyInput):
    leaving = AccountId(default=None, allow_null=True, help_text="For a change of occupant, in place of a premise")
    monthly_therms = Amount(default=None, allow_null=True, min_value=0)


class OutcomeInput(Input):
    at = Moment()
    readings = serializers.DictField(child=serializers.IntegerField(min_value=0), default=dict, help_text="By meter")
    new_meters = MeterInput(many=True, default=list)
    after_hours = serializers.BooleanField(default=None, allow_null=True)
    hours = Figure(required=False)
    cost = Amount(required=False)
    waiver_reason = serializers.CharField(max_length=300, default="", allow_blank=True)
    deposit = serializers.ChoiceField(["paid", "billed", "none"], default="none")


class OrderFilter(AccountFilter):
    utility = utility_filter()

    class Meta:
        model = Order
        fields = {"kind": ["exact"], "status": ["exact"], "scheduled_on": ["gte", "lte"]}


class Orders(Records):
    queryset = Order.objects.select_related("utility", "applicant").prefetch_related("charges")
    serializer_class = OrderSerializer
    filterset_class = OrderFilter
    permissions = {"move_in": "orders.add_order"}

    create = creation(schedule_order, OrderInput)
    cancel = OperationRoute(cancel_order, Reason)

    @extend_schema(request=MoveInInput, responses={201: OrderSerializer})
    @action(detail=False, methods=["post"], url_path="move-in")
    def move_in(self, request: Request) -> Response:
        """Schedule a move-in or a change of occupant."""
        given = self.valid(MoveInInput)
        if given["leaving"]:
            given["premise"] = given["leaving"].premise
        options = {name: given[name] for name in ("utility", "leaving", "monthly_therms", "after_hours", "note")}
        return self.answer(schedule_move_in(new=new_account(given), by=self.user, **options), 201)

    @extend_schema(request=OutcomeInput)
    @action(detail=True, methods=["post"])
    def complete(self, request: Request, pk: str) -> Response:
        order, given = self.get_object(), self.valid(OutcomeInput)
        given["new_meters"] = [new_meter(each) for each in given["new_meters"]]
        return self.answer(
            complete_order(order=order, outcome=Outcome(**given), today=timezone.localdate(), by=self.user)
        )


ROUTES = {"orders": Orders}
