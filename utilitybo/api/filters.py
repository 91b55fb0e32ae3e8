"""The filters that every list of records has."""

from datetime import datetime
from typing import Any

from django.db.models import Q
from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.filters import BaseFilterBackend
from rest_framework.request import Request

from utilitybo.api.fields import IdFilter
from utilitybo.periods import EARLIEST, LATEST, YEAR_OUT_OF_RANGE

UPDATED_SINCE = "updated_since"


class IdFilterSet(FilterSet):
    """Filters on a foreign key by its id, without looking it up."""

    @classmethod
    def filter_for_lookup(cls, field: Any, lookup_type: str) -> Any:
        if field.is_relation:
            return IdFilter, {}
        return super().filter_for_lookup(field, lookup_type)


class Filters(DjangoFilterBackend):
    filterset_base = IdFilterSet


class UpdatedSince(BaseFilterBackend):
    """A view's `updated_fields` are the times at which its records can have changed."""

    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        text = request.query_params.get(UPDATED_SINCE)
        if not text:
            return queryset
        moment = _parse_moment(text)

        changed = Q(pk__in=[])
        for path in view.updated_fields:
            since = Q(**{f"{path}__gte": moment})
            if "__" in path:
                # A join would list a record once for each related row that changed.
                since = Q(pk__in=queryset.model.objects.filter(since).values("pk"))
            changed |= since
        return queryset.filter(changed)

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        parameter = {
            "name": UPDATED_SINCE,
            "in": "query",
            "description": "Only records made or changed at or after this time.",
            "schema": {"type": "string", "format": "date-time"},
        }
        return [parameter]


def _parse_moment(text: str) -> datetime:
    try:
        # The plus sign of an offset arrives as a space, unless the caller escaped it.
        moment: datetime = serializers.DateTimeField().run_validation(text.replace(" ", "+"))
    except ValidationError as error:
        raise ValidationError({UPDATED_SINCE: error.detail}) from error
    if not EARLIEST <= moment.date() <= LATEST:
        raise ValidationError({UPDATED_SINCE: [YEAR_OUT_OF_RANGE]})
    return moment
