from datetime import date
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound, PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.queries import find_account
from billing.reports.base import Scope
from billing.reports.catalog import REPORTS
from billing.reports.verification import verify
from tariffs.api.fields import UtilityInput
from utilitybo.api.fields import Day
from utilitybo.api.permissions import allows
from utilitybo.api.views import ApiView
from utilitybo.tables.downloads import table_download
from utilitybo.tables.writer import CONTENT_TYPES


class ScopeInput(UtilityInput):
    account = serializers.CharField(default="", help_text="An account's number")
    since = Day(required=False)
    date = Day(required=False, help_text="As of the end of this day")
    format = serializers.ChoiceField(list(CONTENT_TYPES), default="json")


class Reports(ApiView):
    lookup_field = "name"
    lookup_value_regex = r"\w+"
    permissions = {"retrieve": ""}

    @extend_schema(
        parameters=[ScopeInput, OpenApiParameter("name", location="path", enum=list(REPORTS))],
        responses={(200, kind.partition(";")[0]): bytes for kind in CONTENT_TYPES.values()},
    )
    def retrieve(self, request: Request, name: str) -> HttpResponseBase:
        """A whole report. As JSON, it is a list of rows."""
        if (report := REPORTS.get(name)) is None:
            raise NotFound(f"There is no report {name}.")
        if not allows(request, report.permission):
            raise PermissionDenied
        given = self.valid(ScopeInput, request.query_params)
        account = find_account(given["utility"], given["account"]) if given["account"] else None
        scope = Scope(given["utility"], account, given.get("since", date.min), given.get("date", date.max))
        return table_download(name, report.columns, report.rows(scope), given["format"])


class FindingSerializer(serializers.Serializer[Any]):
    claim = serializers.CharField()
    differences = serializers.ListField(child=serializers.CharField())


class Verification(ApiView):
    permissions = {"list": "ledger.view_entry"}
    pagination_class = None
    filter_backends = ()

    @extend_schema(parameters=[UtilityInput], responses=FindingSerializer(many=True))
    def list(self, request: Request) -> Response:
        """Check a utility's books. They agree if no check has a difference."""
        return Response(FindingSerializer(verify(**self.valid(UtilityInput, request.query_params)), many=True).data)


ROUTES = {"reports": Reports, "verification": Verification}
