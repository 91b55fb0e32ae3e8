"""The base classes of the API's views."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from utilitybo.actions import Action, Given, Input
from utilitybo.api import idempotency
from utilitybo.api.filters import Filters, UpdatedSince
from utilitybo.models import User


class ApiView(viewsets.GenericViewSet[Any]):
    """Helpers for a view that validates its input, calls one operation, and answers with the record."""

    lookup_value_regex = r"\d{1,18}"
    # By the name of the route. `StaffPermissions` says what the others need.
    permissions: dict[str, str] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        """A viewset may be made of several classes of routes, each of which names its own permissions."""
        super().__init_subclass__(**options)
        cls.permissions = {
            name: permission
            for base in reversed(cls.__mro__)
            for name, permission in vars(base).get("permissions", {}).items()
        }

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        method = str(request.method).lower()
        if (
            method in ("post", "put", "patch", "delete")
            and idempotency.HEADER in request.headers
            and hasattr(self, method)
        ):
            setattr(self, method, idempotency.once(getattr(self, method)))

    @property
    def user(self) -> User:
        return cast(User, self.request.user)

    def given(self, input: type[Input], data: Any = None, **context: Any) -> Given:
        """Validate the request's body, or other `data` such as its query."""
        if data is None:
            data = self.request.data
        valid = input(data=data, context={**self.get_serializer_context(), "user": self.user, **context})
        valid.is_valid(raise_exception=True)
        return Given(valid, self.user)

    def perform(self, action: Action, record: Any = None) -> Any:
        """Validate the request's body, and do the action."""
        return action.perform(self.given(action.input, **action.input_context(record)), record)

    def answer(self, record: Any, code: int = status.HTTP_200_OK) -> Response:
        return Response(self.get_serializer(self.get_queryset().get(pk=record.pk)).data, status=code)


class Records(ApiView, viewsets.ReadOnlyModelViewSet[Any]):
    """Records that are listed and read here, and changed only through operations."""

    filter_backends = [Filters, UpdatedSince]
    updated_fields: Sequence[str] = ["updated_at"]
    # For one record, where that shows more than a list can afford to.
    detail_serializer: type[serializers.BaseSerializer[Any]] | None = None

    def get_serializer_class(self) -> Any:
        return self.serializer_class if self.action == "list" else self.detail_serializer or self.serializer_class


def pdf_route(respond: Callable[[Any], HttpResponse]) -> Any:
    """A `pdf` action, which answers with a record's document."""

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True)
    def pdf(viewset: ApiView, request: Request, pk: str) -> HttpResponse:
        return respond(viewset.get_object())

    return pdf
