from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from accounts.models import Account
from billing.portal.inputs import AnswerInput, InvitationInput
from billing.portal.models import Access, ServiceRequest
from billing.portal.operations import access, requests
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import ReasonForm
from utilitybo.admin.links import admin_url, list_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import operation_button, page, staff_of, task_page

ANSWER = "portal.change_servicerequest"


def invitation_page(request: HttpRequest, account: Account) -> HttpResponseBase:
    def perform(**given: Any) -> HttpResponseBase:
        url = access.invite(account=account, by=staff_of(request), **given)
        panel = Panel(
            text=f"An email is on its way to {given['email']}. Its link works once.",
            links=[("Back", admin_url(account))],
        )
        # With no mail server, the clerk is the only way for the link to arrive.
        no_server = settings.EMAIL_BACKEND.endswith("filebased.EmailBackend")
        return page(request, "The invitation", [replace(panel, facts=[("Link", url)]) if no_server else panel])

    return task_page(
        request,
        title="Invite to the portal",
        form=InvitationInput,
        target=account,
        back=admin_url(account),
        perform=perform,
    )


@admin.register(Access)
class AccessAdmin(RecordAdmin):
    list_display = facts = ["user", "account", "holder", "granted_by", "granted_at"]
    list_select_related = ["user", "account__customer", "granted_by"]
    search_fields = ["user__username", "=account__number"]
    ordering = ["-id"]
    actions_detail = ["withdraw"]
    withdraw = operation_button(
        "Withdraw",
        "portal.delete_access",
        access.withdraw_access,
        icon="block",
        intro="The login stops seeing this account at once.",
    )


@admin.register(ServiceRequest)
class ServiceRequestAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "date", status_column({"open": "warning", "accepted": "good"})]
    list_filter = ["status", "kind", "utility"]
    list_select_related = ["utility"]
    search_fields = ["name", "address"]
    ordering = ["-id"]
    facts = [
        "utility",
        "account",
        "name",
        "email",
        "phone",
        "address",
        "date",
        "status",
        "order",
        "answer",
        "decided_by",
    ]
    actions_detail = ["accept", "decline"]
    accept = operation_button(
        "Accept",
        ANSWER,
        requests.accept_request,
        AnswerInput,
        icon="check",
        when=lambda each: each.status == "open",
        intro=str(requests.accept_request.__doc__),
    )
    decline = operation_button(
        "Decline",
        ANSWER,
        requests.decline_request,
        ReasonForm,
        icon="close",
        when=lambda each: each.status == "open",
        intro="The reason is emailed to the customer.",
    )

    def panels(self, request: HttpRequest, asked: ServiceRequest) -> list[Panel]:
        waiting = asked.kind == ServiceRequest.Kind.START and asked.status == "open"
        return [
            *super().panels(request, asked),
            *[Panel(links=[("Move them in", list_url(Account, "move_in"))])] * waiting,
        ]
