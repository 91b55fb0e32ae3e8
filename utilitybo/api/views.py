from typing import Any, cast

from rest_framework import serializers, status, viewsets
from rest_framework.response import Response

from utilitybo.models import User


class Actions(viewsets.GenericViewSet[Any]):
    """Helpers for a view that validates its input, calls one operation, and answers with the record."""

    lookup_value_regex = r"\d{1,18}"

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def valid(self, serializer: type[serializers.BaseSerializer[Any]], data: Any = None) -> dict[str, Any]:
        given = serializer(data=self.request.data if data is None else data, context=self.get_serializer_context())
        given.is_valid(raise_exception=True)
        return cast(dict[str, Any], given.validated_data)

    def answer(self, record: Any, code: int = status.HTTP_200_OK) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=record.pk)).data, status=code)


class Records(Actions, viewsets.ReadOnlyModelViewSet[Any]):
    """Records that are listed and read here, and changed only through operations."""


class Input(serializers.Serializer[Any]):
    """The arguments of an operation. An unknown field is refused, so that a misspelt one is not lost."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := data.keys() - self.fields.keys() - {"csrfmiddlewaretoken"}):
            raise serializers.ValidationError({name: ["There is no such field."] for name in sorted(unknown)})
        return super().to_internal_value(data)


class Reason(Input):
    reason = serializers.CharField(max_length=300)
