from typing import Any

from django.http import HttpResponseBase
from django.utils import timezone
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from billing.analysis import queries
from billing.analysis.models import Study
from billing.analysis.studies import BANDS, start_study
from billing.analysis.worksheets import as_json, propose_factor, run_worksheet
from tariffs.api.changes import RateChangeSerializer
from tariffs.api.fields import UtilityCode, UtilityInput, by_code
from tariffs.models import RateChange
from tariffs.worksheets import WORKSHEETS
from utilitybo.actions import Input
from utilitybo.api.fields import Day
from utilitybo.api.views import ApiView, Records
from utilitybo.tables.downloads import table_download
from utilitybo.tables.writer import CONTENT_TYPES

_NAME = OpenApiParameter("name", location="path", enum=list(WORKSHEETS))


class WorksheetInput(Input):
    utility = UtilityCode()
    inputs = serializers.DictField(child=serializers.CharField(), source="settings")


class FactorInput(WorksheetInput):
    starts = Day()
    last_day = Day(default=None, allow_null=True)
    schedules = serializers.ListField(child=serializers.CharField(), default=list, help_text="None: all of them")
    order_number = serializers.CharField(max_length=60, default="", allow_blank=True)
    draft = serializers.BooleanField(default=True)


class Worksheets(ApiView):
    lookup_field = "name"
    lookup_value_regex = r"\w+"
    permissions = {"run": "analysis.view_study", "factor": "tariffs.add_ratechange"}

    def worksheet_inputs(self, name: str, serializer: type[Input]) -> dict[str, Any]:
        if name not in WORKSHEETS:
            raise NotFound(f"There is no worksheet {name}.")
        return self.valid(serializer) | {"name": name}

    @extend_schema(parameters=[_NAME], request=WorksheetInput, responses=dict)
    @action(detail=True, methods=["post"])
    def run(self, request: Request, name: str) -> Response:
        """Its named results, its `steps` and its `warnings`. Nothing is stored."""
        return Response(as_json(run_worksheet(**self.worksheet_inputs(name, WorksheetInput))))

    @extend_schema(parameters=[_NAME], request=FactorInput, responses={201: RateChangeSerializer})
    @action(detail=True, methods=["post"])
    def factor(self, request: Request, name: str) -> Response:
        """Make its factor a rate change."""
        given = self.worksheet_inputs(name, FactorInput)
        given["schedules"] = [by_code(given["utility"].schedules.all(), code) for code in given["schedules"]]
        return Response(RateChangeSerializer(propose_factor(by=self.user, **given)).data, status=201)


class StudySerializer(serializers.ModelSerializer[Study]):
    class Meta:
        model = Study
        fields = ["id", "change", "basis", "since", "through", "status", "error"]


class StudyDetailSerializer(StudySerializer):
    by_schedule = serializers.SerializerMethodField()
    spread = serializers.SerializerMethodField()
    typical_bills = serializers.SerializerMethodField()

    class Meta(StudySerializer.Meta):
        fields = [*StudySerializer.Meta.fields, "by_schedule", "spread", "unpriced", "typical_bills"]

    def get_by_schedule(self, study: Study) -> list[dict[str, Any]]:
        return queries.by_schedule(study)

    def get_spread(self, study: Study) -> dict[str, int]:
        return {band: study.spread.get(band, 0) for band in BANDS}

    def get_typical_bills(self, study: Study) -> list[dict[str, Any]]:
        undecided = study.change.is_undecided and not study.error
        return [vars(bill) for bill in queries.typical_bills(study.change)[0]] if undecided else []


class StudyInput(Input):
    change = serializers.PrimaryKeyRelatedField(queryset=RateChange.objects.all())
    basis = serializers.ChoiceField(Study.Basis.choices, default=Study.Basis.CURRENT.value)
    since = Day()
    through = Day()


class FormatInput(Input):
    format = serializers.ChoiceField(list(CONTENT_TYPES), default="json")


class Studies(Records):
    """What a rate change would do to past bills. Entering a change starts its first studies."""

    queryset = Study.objects.all()
    filterset_fields = ["basis", "change"]

    def get_serializer_class(self) -> type[StudySerializer]:
        return StudySerializer if self.action == "list" else StudyDetailSerializer

    @extend_schema(request=StudyInput, responses={202: StudyDetailSerializer})
    def create(self, request: Request) -> Response:
        return self.answer(start_study(by=self.user, **self.valid(StudyInput)), 202)

    @extend_schema(parameters=[FormatInput], responses=bytes)
    @action(detail=True)
    def rows(self, request: Request, pk: str) -> HttpResponseBase:
        """Every account, or altered bill, with the hardest hit first."""
        wanted = self.valid(FormatInput, request.query_params)["format"]
        return table_download(f"study-{pk}", queries.LINE_COLUMNS, queries.hardest_hit(self.get_object()), wanted)


class RunningOutSerializer(serializers.Serializer[Any]):
    element = serializers.CharField(source="element.code")
    last_day = Day(allow_null=True)
    schedules = serializers.ListField(child=serializers.CharField())


class RunningOut(ApiView):
    permissions = {"list": "tariffs.view_rate"}
    pagination_class = None
    filter_backends = ()

    @extend_schema(parameters=[UtilityInput], responses=RunningOutSerializer(many=True))
    def list(self, request: Request) -> Response:
        """The values that have run out, or soon will."""
        found = queries.running_out(today=timezone.localdate(), **self.valid(UtilityInput, request.query_params))
        return Response(RunningOutSerializer(found, many=True).data)


ROUTES = {"worksheets": Worksheets, "studies": Studies, "running-out": RunningOut}
