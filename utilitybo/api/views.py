from collections.abc import Callable, Sequence
from typing import Any, cast

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from utilitybo.actions import Action, Given, Input, Nothing
from utilitybo.api import idempotency
from utilitybo.api.filters import Filters, UpdatedSince
from utilitybo.calling import Operation, call_for
from utilitybo.models import User


class ApiView(viewsets.GenericViewSet[Any]):
    """Helpers for a view that validates its input, calls one operation, and answers with the record."""

    lookup_value_regex = r"\d{1,18}"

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

    def valid(
        self, serializer: type[serializers.BaseSerializer[Any]], data: Any = None, target: Any = None
    ) -> dict[str, Any]:
        context = {**self.get_serializer_context(), "target": target}
        given = serializer(data=self.request.data if data is None else data, context=context)
        given.is_valid(raise_exception=True)
        return cast(dict[str, Any], given.validated_data)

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


class OperationRoute:
    """`POST ID/NAME/` validates the input, calls an operation on the record, and answers with the record."""

    def __init__(self, operation: Operation, given: type[Input] = Nothing, permission: str = "") -> None:
        self.operation, self.given, self.permission = operation, given, permission

    def __set_name__(self, owner: Any, name: str) -> None:
        def view(viewset: ApiView, request: Request, pk: str) -> Response:
            record = viewset.get_object()
            result = call_for(request.user, self.operation, record, **viewset.valid(self.given, target=record))
            return viewset.answer(result if type(result) is type(record) else record)

        view.__name__, view.__doc__ = name, self.operation.__doc__
        routed = action(detail=True, methods=["post"], url_path=name.replace("_", "-"))(view)
        setattr(owner, name, extend_schema(request=None if self.given is Nothing else self.given)(routed))
        if self.permission:
            owner.permissions = getattr(owner, "permissions", {}) | {name: self.permission}


def creation(operation: Operation, given: type[Input]) -> Any:
    """A `create` that validates the input, calls an operation, and answers with the new record."""

    @extend_schema(request=given, description=operation.__doc__ or "")
    def create(viewset: ApiView, request: Request) -> Response:
        return viewset.answer(call_for(request.user, operation, **viewset.valid(given)), status.HTTP_201_CREATED)

    return create


def pdf_route(respond: Callable[[Any], HttpResponse]) -> Any:
    """A `pdf` action, which answers with a record's document."""

    @extend_schema(responses={(200, "application/pdf"): bytes})
    @action(detail=True)
    def pdf(viewset: ApiView, request: Request, pk: str) -> HttpResponse:
        return respond(viewset.get_object())

    return pdf
