"""Who may call the API: staff, within their roles and within the scopes of their key."""

from typing import Any

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from utilitybo.models import ApiKey
from utilitybo.security.scopes import scopes_allow
from utilitybo.security.sign_in import lacks_authenticator


def allows(request: Request, permission: str) -> bool:
    """Both the user's roles and the key's scopes must allow it."""
    if isinstance(request.auth, ApiKey):
        is_writing = request.method not in SAFE_METHODS
        if not scopes_allow(request.auth.scopes, permission, writing=is_writing):
            return False
    return request.user.has_perm(permission)


class StaffPermissions(BasePermission):
    """The API asks for the same permissions as the admin.

    A view's `permissions` maps an action to the permission that it needs, or to "" if the action checks for itself.
    Any other action needs the view, add, change or delete permission of the view's model.
    """

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_staff:
            return False
        is_signed_in_without_key = request.auth is None
        if is_signed_in_without_key and lacks_authenticator(request.user):
            return False
        if getattr(view, "action", None) in (None, "metadata"):
            return True  # OPTIONS, or a method that the view goes on to refuse.

        permission = getattr(view, "permissions", {}).get(view.action)
        if permission is None:
            permission = _model_permission(request, view)
        if not permission:
            return True
        return allows(request, permission)


def _model_permission(request: Request, view: Any) -> str:
    if request.method in SAFE_METHODS:
        verb = "view"
    elif view.action == "create":
        verb = "add"
    elif view.action == "destroy":
        verb = "delete"
    else:
        verb = "change"
    meta = view.queryset.model._meta
    return f"{meta.app_label}.{verb}_{meta.model_name}"
