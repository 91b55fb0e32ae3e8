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
    """The exception handler of every view. An operation's refusal is a 422."""
    if isinstance(error, Refusal):
        error = Refused(str(error))
    response = exception_handler(error, context)
    if response is None:
        return None  # A fault of ours, which Django logs and answers with a 500.
    if isinstance(error, ValidationError):
        body = {"code": "invalid", "message": "Some fields are not valid.", "fields": response.data}
    else:
        detail = response.data["detail"]
        body = {"code": detail.code, "message": detail, "fields": {}}
    response.data = {"error": body}
    return response
