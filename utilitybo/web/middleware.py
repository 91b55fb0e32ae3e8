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
    "default-src 'self'; script-src {scripts}; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "base-uri 'self'; form-action 'self'; frame-ancestors 'none'"
)
# Room for the rest of a form, beside the largest file.
_FORM_BYTES = 64 * 1024


def _request_id(request: HttpRequest) -> str:
    """A proxy's own is kept, if it is fit to go in a log."""
    given = request.headers.get("X-Request-ID", "")
    if re.fullmatch(r"[\w-]{8,64}", given, re.ASCII):
        return given
    return uuid.uuid4().hex


def log_requests(handler: Handler) -> Handler:
    """Give each request an id, and log it. Its route is logged in place of its path, which may hold a token."""

    def respond(request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        request_id = _request_id(request)
        request.id = request_id  # type: ignore[attr-defined]
        with tagged(request_id=request_id):
            response = handler(request)
            route = request.resolver_match.route if request.resolver_match else ""
            milliseconds = (time.monotonic() - started) * 1000
            logger.info("%s /%s %d in %.0f ms", request.method, route, response.status_code, milliseconds)
        response["X-Request-ID"] = request_id
        return response

    return respond


def content_security_policy(handler: Handler) -> Handler:
    """Have the browser load nothing from another host, and run no script that is written into a page."""

    def respond(request: HttpRequest) -> HttpResponse:
        response = handler(request)
        scripts = "'self'"
        if request.path.startswith("/admin/"):
            scripts += " 'unsafe-eval'"  # The admin's theme evaluates the expressions in its own templates.
        response.setdefault("Content-Security-Policy", _POLICY.format(scripts=scripts))
        return response

    return respond


def _declared_length(request: HttpRequest) -> int:
    declared = request.headers.get("Content-Length", "")
    if not declared.isdecimal():
        return 0
    return int(declared[:18])  # Python will not convert thousands of digits, and 18 are over any limit.


def limit_size(handler: Handler) -> Handler:
    """Refuse by the declared length, before any of the body is read. Customers upload nothing."""

    def respond(request: HttpRequest) -> HttpResponse:
        length = _declared_length(request)
        is_upload = request.content_type == "multipart/form-data" and not request.path.startswith("/portal/")
        if is_upload and length > settings.MAX_UPLOAD_BYTES + _FORM_BYTES:
            megabytes = settings.MAX_UPLOAD_BYTES // 2**20
            return refuse(request, 413, "too_large", f"An upload is at most {megabytes} MB.")
        if not is_upload and length > settings.DATA_UPLOAD_MAX_MEMORY_SIZE:
            megabytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20
            return refuse(request, 413, "too_large", f"A request is at most {megabytes} MB.")
        # PostgreSQL cannot even search for a null character.
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return refuse(request, 400, "invalid", "The address holds a null character.")
        return handler(request)

    return respond


def require_authenticator(handler: Handler) -> Handler:
    """Send staff who must have an authenticator, and have none, to set one up before they use the admin."""

    def respond(request: HttpRequest) -> HttpResponse:
        if request.path.startswith("/admin/") and request.user.is_staff and lacks_authenticator(request.user):
            return redirect("mfa_activate_totp")
        return handler(request)

    return respond


class PortalLanguage(LocaleMiddleware):
    """Only the portal is translated, and only where a utility offers it."""

    def process_request(self, request: HttpRequest) -> None:
        is_offered = request.path.startswith("/portal/") and import_string(settings.OFFERS_SPANISH)()
        request.offers_spanish = is_offered  # type: ignore[attr-defined]
        if is_offered:
            translation.activate(translation.get_language_from_request(request))
        else:
            translation.activate(settings.LANGUAGE_CODE)
