from typing import Any

from django.utils import timezone
from django_filters import BooleanFilter, FilterSet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.fields import AccountFilter
from accounts.queries import find_cycle
from billing.bills.models import BillRun, Hold
from billing.bills.operations.runs import resume_run, start_run
from billing.bills.queries import summarize
from tariffs.api.fields import Code, UtilityCode, utility_filter
from utilitybo.actions import Input
from utilitybo.api.fields import Amount, Day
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


class RunInput(Input):
    utility = UtilityCode()
    date = Day(source="day")
    cycle = serializers.CharField(default=None, allow_null=True)
    dry_run = serializers.BooleanField(default=False)
    make_pdfs = serializers.BooleanField(default=True)


class RunFilter(FilterSet):
    utility = utility_filter()

    class Meta:
        model = BillRun
        fields = ["status"]


class Runs(Records):
    queryset = BillRun.objects.select_related("utility", "cycle")
    filterset_class = RunFilter
    permissions = {"resume": "bills.add_billrun"}

    def get_serializer_class(self) -> type[RunSerializer]:
        return RunSerializer if self.action == "list" else RunDetailSerializer

    @extend_schema(request=RunInput, responses={202: RunDetailSerializer})
    def create(self, request: Request) -> Response:
        """Start a bill run. Ask for it again until its status is no longer `running`."""
        given = self.valid(RunInput)
        given["cycle"] = given["cycle"] and find_cycle(given["utility"], given["cycle"])
        return self.answer(start_run(today=timezone.localdate(), by=self.user, **given), 202)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def resume(self, request: Request, pk: str) -> Response:
        return self.answer(resume_run(run=self.get_object()))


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
