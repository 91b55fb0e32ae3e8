"""One shape for every error: `{"error": {"code", "message", "fields"}}`."""

from typing import Any

from django.http import JsonResponse
from rest_framework import status
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from utilitybo.errors import Refusal


class Refused(APIException):
    status_code = status.HTTP_422_UNPROCESSABLE_ENTITY
    default_code = "refused"


def error_response(code: str, message: str, status_code: int) -> JsonResponse:
    """For what goes wrong outside a view."""
    return JsonResponse({"error": {"code": code, "message": message, "fields": {}}}, status=status_code)


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    response = exception_handler(Refused(str(error)) if isinstance(error, Refusal) else error, context)
    if response is None:
        return None
    if isinstance(error, ValidationError):
        body = {"code": "invalid", "message": "Some fields are not valid.", "fields": response.data}
    else:
        body = {"code": response.data["detail"].code, "message": response.data["detail"], "fields": {}}
    response.data = {"error": body}
    return response
