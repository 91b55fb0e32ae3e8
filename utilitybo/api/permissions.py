from typing import Any

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from utilitybo.models import ApiKey
from utilitybo.roles import scopes_allow
from utilitybo.security.sign_in import lacks_authenticator

_VERBS = {"create": "add", "destroy": "delete"}


def allows(request: Request, permission: str) -> bool:
    """Both the user's roles and the key's scopes must allow it."""
    key, writing = request.auth, request.method not in SAFE_METHODS
    in_scope = not isinstance(key, ApiKey) or scopes_allow(key.scopes, permission, writing=writing)
    return in_scope and request.user.has_perm(permission)


class StaffPermissions(BasePermission):
    """The API asks for the same permissions as the admin.

    A view's `permissions` maps an action to the permission that it needs, or to nothing if the action checks for
    itself. Any other action needs the view, add, change or delete permission of the view's model.
    """

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_staff or (request.auth is None and lacks_authenticator(request.user)):
            return False
        if getattr(view, "action", None) in (None, "metadata"):
            return True  # OPTIONS, or a method that the view goes on to refuse.
        if (needed := getattr(view, "permissions", {}).get(view.action)) is not None:
            return not needed or allows(request, needed)
        meta = view.queryset.model._meta
        verb = "view" if request.method in SAFE_METHODS else _VERBS.get(view.action, "change")
        return allows(request, f"{meta.app_label}.{verb}_{meta.model_name}")
