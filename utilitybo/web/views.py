"""The pages that belong to no app: the site's root, the API's index, and errors."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import api_view, permission_classes
from rest_framework.permissions import IsAdminUser
from rest_framework.request import Request
from rest_framework.response import Response

from utilitybo.api.errors import error_response


def site_root(request: HttpRequest) -> HttpResponse:
    return redirect("admin:index" if request.user.is_staff else settings.CUSTOMER_HOME)


@csrf_exempt
def api_not_found(request: HttpRequest, rest: str) -> HttpResponse:
    """Without this, a POST to an unknown route would be told only that it has no CSRF token."""
    return not_found(request)


def refuse(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    """An error: as JSON in the API, and as a page anywhere else."""
    if request.path.startswith("/api/"):
        return error_response(code, message, status)
    return HttpResponse(render_to_string("error.html", {"message": message}), status=status)


def bad_request(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refuse(request, 400, "invalid", gettext("That request cannot be understood."))


def forbidden(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refuse(request, 403, "permission_denied", gettext("Your login does not allow that."))


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return refuse(request, 404, "not_found", gettext("There is nothing at this address."))


def server_error(request: HttpRequest) -> HttpResponse:
    return refuse(request, 500, "fault", gettext("Something went wrong on our side. Please try again."))


@extend_schema(exclude=True)
@api_view()
@permission_classes([IsAdminUser])
def api_index(request: Request) -> Response:
    return Response({name: request.build_absolute_uri(reverse(name)) for name in ("schema", "api-docs")})
