"""Users, roles and API keys."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.http import HttpRequest, HttpResponseBase
from unfold.admin import ModelAdmin
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm

from utilitybo import operations
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.forms import DayField, TaskForm, picker
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import list_action, page, record_action
from utilitybo.models import ApiKey, User

admin.site.unregister(Group)


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User], ModelAdmin):
    form = UserChangeForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # The change log names users; one who leaves is made inactive.


@admin.register(Group)
class GroupAdmin(auth_admin.GroupAdmin, ModelAdmin):
    pass


class KeyForm(TaskForm):
    name = forms.CharField(max_length=100, help_text="What will use the key.")
    owner = picker(ApiKey, "user", help_text="The key may do what this user's roles allow.")
    expires_on = DayField(required=False)


@admin.register(ApiKey)
class ApiKeyAdmin(RecordAdmin):
    list_display = facts = ["name", "user", "prefix", "created_at", "expires_on", "revoked_at"]
    list_select_related = ["user"]
    actions_list = ["issue"]
    actions_detail = ["revoke"]

    @list_action("Issue a key", "utilitybo.add_apikey", "key")
    def issue(self, request: HttpRequest) -> HttpResponseBase:
        def issue(owner: User, **given: Any) -> HttpResponseBase:
            secret = Panel(
                text="Copy it now: it cannot be shown again.",
                facts=[("Key", operations.issue_api_key(user=owner, **given))],
                links=[("Back to the keys", list_url(ApiKey))],
            )
            return page(request, "The new key", [secret])

        return self.task(request, title="Issue a key", form=KeyForm, perform=issue)

    @record_action("Revoke", "utilitybo.change_apikey", "block", when=lambda key: not key.revoked_at)
    def revoke(self, request: HttpRequest, key: ApiKey) -> HttpResponseBase:
        return self.task(
            request,
            key,
            title="Revoke the key",
            intro="Programs that use it stop working at once. This cannot be undone.",
            perform=lambda: operations.revoke_api_key(key=key),
            done="The key is revoked.",
        )
