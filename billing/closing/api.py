"""The routes of closed months."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from billing.closing import actions, operations
from billing.closing.inputs import MonthInput
from billing.ledger.models import Closing
from utilitybo.api.fields import RecordSerializer
from utilitybo.api.routes import CreateRoute
from utilitybo.api.views import Records


class ClosingSerializer(RecordSerializer):
    class Meta:
        model = Closing
        fields = "__all__"


class StepSerializer(serializers.Serializer[Any]):
    check = serializers.CharField(source="label")
    remarks = serializers.ListField(child=serializers.CharField())
    blocks = serializers.BooleanField()


class Closings(Records):
    queryset = Closing.objects.select_related("utility", "closed_by")
    serializer_class = ClosingSerializer

    create = CreateRoute(actions.close_month)

    @extend_schema(parameters=[MonthInput], responses=StepSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def checklist(self, request: Request) -> Response:
        """What must hold before a month closes, and what ought to."""
        given = self.given(MonthInput, request.query_params)
        steps = operations.checklist(given["utility"], given["month"])
        return Response(StepSerializer(steps, many=True).data)


ROUTES = {"closed-months": Closings}
