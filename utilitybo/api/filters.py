from typing import Any

from django.db.models import Q
from django_filters.rest_framework import DjangoFilterBackend, FilterSet
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.filters import BaseFilterBackend
from rest_framework.request import Request

from utilitybo.api.fields import IdFilter
from utilitybo.periods import EARLIEST, LATEST

NAME = "updated_since"


class IdFilterSet(FilterSet):
    """Filters on a foreign key by its id, without looking it up."""

    @classmethod
    def filter_for_lookup(cls, field: Any, lookup_type: str) -> Any:
        return (IdFilter, {}) if field.is_relation else super().filter_for_lookup(field, lookup_type)


class Filters(DjangoFilterBackend):
    filterset_base = IdFilterSet


class UpdatedSince(BaseFilterBackend):
    """A view's `updated_fields` are the times at which its records can have changed."""

    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        if not request.query_params.get(NAME):
            return queryset
        try:
            moment = serializers.DateTimeField().run_validation(request.query_params[NAME].replace(" ", "+"))
        except ValidationError as error:
            raise ValidationError({NAME: error.detail}) from error
        if not EARLIEST <= moment.date() <= LATEST:
            raise ValidationError({NAME: [f"The year must be between {EARLIEST.year} and {LATEST.year}."]})
        changed = Q(pk__in=[])
        for path in view.updated_fields:
            since = Q(**{f"{path}__gte": moment})
            changed |= Q(pk__in=queryset.model.objects.filter(since).values("pk")) if "__" in path else since
        return queryset.filter(changed)

    def get_schema_operation_parameters(self, view: Any) -> list[Any]:
        about = "Only records made or changed at or after this time."
        return [
            {"name": NAME, "in": "query", "description": about, "schema": {"type": "string", "format": "date-time"}}
        ]
