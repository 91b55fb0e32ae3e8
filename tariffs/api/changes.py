from typing import Any

from django_filters import CharFilter, FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from tariffs.api.fields import Code, UtilityCode, by_code, utility_filter
from tariffs.models import Rate, RateChange, Utility
from tariffs.operations.changes import NewRate, approve_change, propose_change, reject_change, submit_draft
from tariffs.vocabulary import CustomerClass
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Day, Figure, Username
from utilitybo.api.views import Records
from utilitybo.db import choices_of


class RateSerializer(serializers.ModelSerializer[Rate]):
    element = Code()
    schedule = Code(allow_null=True)
    value = Figure()
    last_day = Day(allow_null=True)

    class Meta:
        model = Rate
        fields = ["id", "element", "schedule", "customer_class", "value", "starts", "last_day", "status", "change"]


class RateFilter(FilterSet):
    utility = utility_filter("element__utility")
    element = CharFilter("element__code")
    schedule = CharFilter("schedule__code")

    class Meta:
        model = Rate
        fields = ["status"]


class Rates(Records):
    """Dated values. Only approved ones bill."""

    queryset = Rate.objects.select_related("element", "schedule")
    serializer_class = RateSerializer
    filterset_class = RateFilter


class RateChangeSerializer(serializers.ModelSerializer[RateChange]):
    utility = UtilityCode(read_only=True)
    proposed_by = Username()
    decided_by = Username()
    rates = RateSerializer(many=True)

    class Meta:
        model = RateChange
        fields = [
            "id",
            "utility",
            "reason",
            "order_number",
            "status",
            "proposed_by",
            "proposed_at",
            "decided_by",
            "decided_at",
            "decision_note",
            "working",
            "rates",
        ]


class ValueInput(Input):
    element = serializers.CharField()
    value = Figure()
    starts = Day()
    last_day = Day(default=None, allow_null=True)
    schedule = serializers.CharField(default=None, allow_null=True)
    customer_class = serializers.ChoiceField(choices_of(CustomerClass), default="", allow_blank=True)


class ChangeInput(Input):
    utility = UtilityCode()
    reason = serializers.CharField(max_length=300)
    order_number = serializers.CharField(max_length=60, default="", allow_blank=True)
    cut_short = serializers.BooleanField(default=False)
    draft = serializers.BooleanField(default=False)
    rates = ValueInput(many=True)


class ApprovalInput(Input):
    note = serializers.CharField(max_length=300, default="", allow_blank=True)


class RateChangeFilter(FilterSet):
    utility = utility_filter()

    class Meta:
        model = RateChange
        fields = ["status"]


def _new_rate(utility: Utility, element: str, schedule: str | None, **given: Any) -> NewRate:
    on = by_code(utility.schedules.all(), schedule) if schedule else None
    return NewRate(element=by_code(utility.elements.all(), element), schedule=on, **given)


class RateChanges(Records):
    queryset = RateChange.objects.select_related("utility", "proposed_by", "decided_by").prefetch_related(
        "rates__element", "rates__schedule"
    )
    serializer_class = RateChangeSerializer
    filterset_class = RateChangeFilter
    permissions = dict.fromkeys(["approve", "reject"], "tariffs.approve_ratechange") | {
        "submit": "tariffs.add_ratechange"
    }

    @extend_schema(request=ChangeInput)
    def create(self, request: Request) -> Response:
        """Propose new values. They bill once a second person approves them."""
        given = self.valid(ChangeInput)
        values = [_new_rate(given["utility"], **each) for each in given.pop("rates")]
        return self.answer(propose_change(values=values, by=self.user, **given), 201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def submit(self, request: Request, pk: str) -> Response:
        """Send your draft for approval."""
        return self.answer(submit_draft(change=self.get_object(), by=self.user))

    @extend_schema(request=ApprovalInput)
    @action(detail=True, methods=["post"])
    def approve(self, request: Request, pk: str) -> Response:
        return self.answer(approve_change(change=self.get_object(), by=self.user, **self.valid(ApprovalInput)))

    @extend_schema(request=Reason)
    @action(detail=True, methods=["post"])
    def reject(self, request: Request, pk: str) -> Response:
        return self.answer(reject_change(change=self.get_object(), by=self.user, note=self.valid(Reason)["reason"]))
