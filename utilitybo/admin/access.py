"""Users, roles and API keys."""

from functools import partial
from importlib import import_module
from typing import Any

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django import forms
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from unfold.admin import ModelAdmin
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm

from utilitybo import operations
from utilitybo.admin.base import Admin, RecordAdmin
from utilitybo.admin.forms import DayField, TaskForm, picker
from utilitybo.admin.links import list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import list_view, operation_button, page, record_view
from utilitybo.jobs.mail import SEND
from utilitybo.jobs.outbox import send_again
from utilitybo.models import ApiKey, Mail, User
from utilitybo.periods import add_months
from utilitybo.roles import SCOPES

# The libraries' own pages must be there before they can be taken away.
for library in ("django.contrib.auth", "allauth.account", "allauth.mfa"):
    import_module(f"{library}.admin")
admin.site.unregister([Group, EmailAddress, Authenticator])


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin[User], Admin):
    actions_detail = ["forget"]
    forget = operation_button(
        "Forget their authenticator",
        "utilitybo.change_user",
        operations.forget_authenticator,
        intro="They set up another when they next sign in.",
    )
    actions = None

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # The change log names users; one who leaves is made inactive.

    form = UserChangeForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm


@admin.register(Group)
class GroupAdmin(auth_admin.GroupAdmin, ModelAdmin):
    pass


class KeyForm(TaskForm):
    name = forms.CharField(max_length=100, help_text="What will use the key.")
    owner = picker(ApiKey, "user", help_text="The key may do what this user's roles allow.")
    scopes = forms.MultipleChoiceField(
        choices=list(SCOPES.items()), widget=forms.CheckboxSelectMultiple, help_text="To write includes to read."
    )
    expires_on = DayField(required=False, initial=lambda: add_months(timezone.localdate(), 12))


@admin.register(ApiKey)
class ApiKeyAdmin(RecordAdmin):
    list_display = facts = ["name", "user", "prefix", "scopes", "created_at", "expires_on", "revoked_at"]
    list_select_related = ["user"]
    actions_list = ["issue"]
    actions_detail = ["revoke"]

    @list_view("Issue a key", "utilitybo.add_apikey", "key")
    def issue(self, request: HttpRequest) -> HttpResponseBase:
        def issue(owner: User, **given: Any) -> HttpResponseBase:
            secret = Panel(
                text="Copy it now: it cannot be shown again.",
                facts=[("Key", operations.issue_api_key(user=owner, **given))],
                links=[("Back to the keys", list_url(ApiKey))],
            )
            return page(request, "The new key", [secret])

        return self.task(request, title="Issue a key", form=KeyForm, perform=issue)

    @record_view("Revoke", "utilitybo.change_apikey", "block", when=lambda key: not key.revoked_at)
    def revoke(self, request: HttpRequest, key: ApiKey) -> HttpResponseBase:
        return self.task(
            request,
            key,
            title="Revoke the key",
            intro="Programs that use it stop working at once. This cannot be undone.",
            perform=lambda: operations.revoke_api_key(key=key),
            done="The key is revoked.",
        )


@admin.register(Mail)
class MailAdmin(RecordAdmin):
    list_display = ["subject", "to", "created_at", "standing"]
    search_fields = ["to"]
    ordering = ["-id"]
    facts = ["to", "subject", "created_at", "sent_at", "attempts", "next_at", "error"]
    actions_detail = ["again"]
    again = operation_button(
        "Try it again", "utilitybo.change_mail", partial(send_again, task=SEND), when=lambda each: not each.sent_at
    )
