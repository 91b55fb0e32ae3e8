from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.closing.operations import checklist, close_month
from billing.ledger.models import Closing
from tariffs.api.fields import UtilityInput
from utilitybo.api.fields import Day, RecordSerializer
from utilitybo.api.views import Records, creation


class ClosingSerializer(RecordSerializer):
    class Meta:
        model = Closing
        fields = "__all__"


class MonthInput(UtilityInput):
    month = Day(help_text="Any day of it")


class StepSerializer(serializers.Serializer[Any]):
    check = serializers.CharField(source="label")
    remarks = serializers.ListField(child=serializers.CharField())
    blocks = serializers.BooleanField()


class Closings(Records):
    queryset = Closing.objects.select_related("utility", "closed_by")
    serializer_class = ClosingSerializer
    create = creation(close_month, MonthInput)

    @extend_schema(parameters=[MonthInput], responses=StepSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def checklist(self, request: Request) -> Response:
        return Response(StepSerializer(checklist(**self.valid(MonthInput, request.query_params)), many=True).data)


ROUTES = {"closed-months": Closings}
