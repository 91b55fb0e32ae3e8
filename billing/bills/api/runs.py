"""The routes of bill runs and held accounts."""

from typing import Any

from django_filters import BooleanFilter, FilterSet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter
from billing.bills import actions
from billing.bills.models import BillRun, Hold
from billing.bills.queries import summarize
from tariffs.api.fields import Code, utility_filter
from tariffs.inputs import UtilityCode
from utilitybo.api.fields import Amount
from utilitybo.api.routes import RecordRoute
from utilitybo.api.views import Records


class TotalSerializer(serializers.Serializer[Any]):
    schedule = serializers.CharField()
    bills = serializers.IntegerField()
    therms = Amount()
    charges = Amount()


class HeldSerializer(serializers.Serializer[Any]):
    account = serializers.IntegerField(source="id")
    number = serializers.CharField()
    reason = serializers.CharField()


class SummarySerializer(serializers.Serializer[Any]):
    accounts = serializers.IntegerField()
    accounts_done = serializers.IntegerField()
    pdfs_done = serializers.IntegerField()
    bills = serializers.IntegerField()
    charges = Amount()
    by_schedule = TotalSerializer(many=True)
    held = HeldSerializer(many=True)


class RunSerializer(serializers.ModelSerializer[BillRun]):
    utility = UtilityCode(read_only=True)
    cycle = Code(allow_null=True)

    class Meta:
        model = BillRun
        fields = ["id", "utility", "cycle", "date", "dry_run", "status", "error", "started_at", "finished_at"]


class RunDetailSerializer(RunSerializer):
    summary = serializers.SerializerMethodField()

    class Meta(RunSerializer.Meta):
        fields = [*RunSerializer.Meta.fields, "summary"]

    @extend_schema_field(SummarySerializer)
    def get_summary(self, run: BillRun) -> Any:
        return SummarySerializer(summarize(run)).data


class RunFilter(FilterSet):
    utility = utility_filter()

    class Meta:
        model = BillRun
        fields = ["status"]


class Runs(Records):
    queryset = BillRun.objects.select_related("utility", "cycle")
    serializer_class = RunSerializer
    detail_serializer = RunDetailSerializer
    filterset_class = RunFilter
    permissions = {"create": actions.start_run.permission}

    resume = RecordRoute(actions.resume_run)
    undo = RecordRoute(actions.undo_run)

    @extend_schema(
        request=actions.start_run.input,
        responses={status.HTTP_202_ACCEPTED: RunDetailSerializer},
        description=actions.start_run.description,
    )
    def create(self, request: Request) -> Response:
        return self.answer(self.perform(actions.start_run), status.HTTP_202_ACCEPTED)


class HoldSerializer(serializers.ModelSerializer[Hold]):
    class Meta:
        model = Hold
        fields = ["id", "account", "cause", "reason", "since", "cleared_at"]


class HoldFilter(AccountFilter):
    open = BooleanFilter("cleared_at", "isnull", label="Not yet cleared")


class Holds(Records):
    queryset = Hold.objects.all()
    serializer_class = HoldSerializer
    filterset_class = HoldFilter
