"""What holds for every request."""

import logging
import re
import time
import uuid
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.locale import LocaleMiddleware
from django.shortcuts import redirect
from django.utils import translation
from django.utils.module_loading import import_string

from utilitybo.logs import tagged
from utilitybo.security.sign_in import lacks_authenticator
from utilitybo.web.views import refuse

logger = logging.getLogger(__name__)
Handler = Callable[[HttpRequest], HttpResponse]
_POLICY = (
    "default-src 'self'; script-src 'self'{}; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'self'; form-action 'self'; frame-ancestors 'none'"
)


def log_requests(handler: Handler) -> Handler:
    """A proxy's own X-Request-ID is kept. The route is logged in place of the path, which may hold a token."""

    def respond(request: HttpRequest) -> HttpResponse:
        given, started = request.headers.get("X-Request-ID", ""), time.monotonic()
        request.id = name = given if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII) else uuid.uuid4().hex  # type: ignore[attr-defined]
        with tagged(request_id=name):
            response = handler(request)
            route = request.resolver_match.route if request.resolver_match else ""
            logger.info(
                "%s /%s %d in %.0f ms", request.method, route, response.status_code, (time.monotonic() - started) * 1000
            )
        response["X-Request-ID"] = name
        return response

    return respond


def content_security_policy(handler: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponse:
        response = handler(request)
        # The admin's theme evaluates the expressions in its own templates.
        response.setdefault(
            "Content-Security-Policy", _POLICY.format(" 'unsafe-eval'" * request.path.startswith("/admin/"))
        )
        return response

    return respond


def limit_size(handler: Handler) -> Handler:
    """Refuse by the declared length, before any of the body is read."""

    def respond(request: HttpRequest) -> HttpResponse:
        upload = request.content_type == "multipart/form-data" and not request.path.startswith("/portal/")
        most = settings.MAX_UPLOAD_BYTES if upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        declared = request.headers.get("Content-Length", "")
        if declared.isdecimal() and int(declared[:18]) > most + upload * 2**16:
            return refuse(
                request, 413, "too_large", f"{'An upload' if upload else 'A request'} is at most {most // 2**20} MB."
            )
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return refuse(request, 400, "invalid", "The address holds a null character.")
        return handler(request)

    return respond


def require_authenticator(handler: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/admin/") and request.user.is_staff and lacks_authenticator(request.user):
            return redirect("mfa_activate_totp")
        return handler(request)

    return respond


class PortalLanguage(LocaleMiddleware):
    """Only the portal is translated, and only where a utility offers it."""

    def process_request(self, request: HttpRequest) -> None:
        offered = request.path.startswith("/portal/") and import_string(settings.OFFERS_SPANISH)()
        request.offers_spanish = offered  # type: ignore[attr-defined]
        translation.activate(translation.get_language_from_request(request) if offered else settings.LANGUAGE_CODE)
