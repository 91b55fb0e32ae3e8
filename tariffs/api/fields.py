from typing import Any, TypeVar, cast

from django.db.models import Model, QuerySet
from django_filters import CharFilter
from rest_framework import serializers

from tariffs.models import Utility
from tariffs.quotes import match_name
from utilitybo.actions import Input
from utilitybo.api.fields import Amount, Figure

M = TypeVar("M", bound=Model)


class UtilityCode(serializers.SlugRelatedField[Utility]):
    def __init__(self, **options: Any) -> None:
        if not options.get("read_only"):
            options["queryset"] = Utility.objects.all()
        super().__init__(slug_field="code", **options)


class UtilityInput(Input):
    utility = UtilityCode()


class Code(serializers.SlugRelatedField[Any]):
    """A schedule, element, cycle or jurisdiction, shown by its code."""

    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="code", read_only=True, **options)


def by_code(records: QuerySet[M], code: str) -> M:
    """Raises `Refusal`, offering the nearest code."""
    what = str(records.model._meta.verbose_name)
    return records.get(code=match_name(code, records.values_list("code", flat=True), what))


def utility_filter(path: str = "utility") -> CharFilter:
    return CharFilter(field_name=f"{path}__code", label="The utility's code")


class LineSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    description = serializers.CharField()
    kind = serializers.CharField()
    quantity = Figure()
    unit = serializers.CharField()
    rate = Figure()
    amount = Amount()

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        return super().get_fields() | {"source": serializers.CharField()}  # A serializer has a `source` of its own.


class Owned(serializers.SlugRelatedField[Any]):
    """The code of one of a utility's records: that of the record being acted on, or the one that the input names."""

    def __init__(self, model: Any, **options: Any) -> None:
        super().__init__(slug_field="code", queryset=model.objects.all(), **options)

    def to_internal_value(self, data: Any) -> Any:
        target, records = self.context.get("target"), cast(Any, self.get_queryset())
        ours = (
            {"utility": target.utility_id} if target else {"utility__code": str(self.root.initial_data.get("utility"))}
        )
        return by_code(records.filter(**ours), serializers.CharField().run_validation(data))
