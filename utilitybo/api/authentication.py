"""Programs sign in with `Authorization: Bearer KEY`."""

from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from utilitybo.models import ApiKey, User


class ApiKeyAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiKey] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        digest = ApiKey.digest_of(secret.strip())
        key = ApiKey.objects.select_related("user").filter(digest=digest).first()
        if key is None or key.revoked_at or not key.user.is_active:
            raise AuthenticationFailed("This key is unknown, or has been revoked.")
        if key.expires_on and key.expires_on <= timezone.localdate():
            raise AuthenticationFailed(f"This key expired on {key.expires_on}.")
        return key.user, key

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class ApiKeyScheme(OpenApiAuthenticationExtension):
    """Describes the keys in the OpenAPI schema. Defining the class is what registers it."""

    target_class = ApiKeyAuthentication
    name = "ApiKey"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
