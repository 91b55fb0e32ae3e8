from typing import Any

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

_VERBS = {"create": "add", "destroy": "delete"}


class StaffPermissions(BasePermission):
    """The API asks for the same permissions as the admin.

    A view's `permissions` maps an action to the permission that it needs. Any other action needs the view, add,
    change or delete permission of the view's model.
    """

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_staff:
            return False
        if getattr(view, "action", None) in (None, "metadata"):
            return True  # OPTIONS, or a method that the view goes on to refuse.
        if needed := getattr(view, "permissions", {}).get(view.action):
            return request.user.has_perm(needed)
        meta = view.queryset.model._meta
        verb = "view" if request.method in SAFE_METHODS else _VERBS.get(view.action, "change")
        return request.user.has_perm(f"{meta.app_label}.{verb}_{meta.model_name}")
