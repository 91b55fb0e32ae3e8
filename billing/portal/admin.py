from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse

from accounts.models import Account
from billing.portal.models import Access
from billing.portal.operations import grant_access, withdraw_access
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.forms import TaskForm
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import page, record_action, staff_of, task_page


class LoginForm(TaskForm):
    email = forms.EmailField(max_length=150, help_text="What the customer signs in with.")

    def prepare(self) -> None:
        self.fields["email"].initial = self.target.customer.email


def login_page(request: HttpRequest, account: Account) -> HttpResponseBase:
    def grant(email: str) -> HttpResponseBase:
        access, password = grant_access(account=account, email=email, by=staff_of(request))
        facts = [
            ("Address", request.build_absolute_uri(reverse("portal:home"))),
            ("Email", access.user.username),
            ("Password", password or "The one that this login already has."),
        ]
        panel = Panel(text="Give these to the customer now.", facts=facts, links=[("Back", admin_url(account))])
        return page(request, "The portal login", [panel])

    return task_page(
        request, title="Give a portal login", form=LoginForm, target=account, back=admin_url(account), perform=grant
    )


@admin.register(Access)
class AccessAdmin(RecordAdmin):
    list_display = facts = ["user", "account", "granted_by", "granted_at"]
    list_select_related = ["user", "account__customer", "granted_by"]
    search_fields = ["user__username", "=account__number"]
    ordering = ["-id"]
    actions_detail = ["withdraw"]

    @record_action("Withdraw", "portal.delete_access", "block")
    def withdraw(self, request: HttpRequest, access: Access) -> HttpResponseBase:
        return self.task(
            request,
            access,
            title="Withdraw access",
            intro="The login stops seeing this account at once.",
            back=admin_url(access.account),
            perform=lambda: withdraw_access(access=access),
        )
