from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from billing.deposits.models import Deposit, Reassessment, Security
from billing.deposits.operations import guarantees, reviewing, taking
from billing.deposits.queries import expiring, outlook
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.forms import DayField, ReasonForm, TaskForm
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.admin.tasks import operation_button

DECIDE, Status = "deposits.change_reassessment", Reassessment.Status


class DayForm(TaskForm):
    day = DayField(label="Date", past=True)


@admin.register(Deposit)
class DepositAdmin(AccountRecordAdmin):
    list_display = ["account", "received_on", money_column("held"), money_column("accrued"), "returned_on"]
    facts = ["account", "amount", "received_on", "receipt", "held", "accrued", "interest_paid_to", "higher_from"]
    actions_detail = ["bounce"]

    bounce = operation_button(
        "Its check was returned",
        "payments.change_payment",
        taking.return_deposit_check,
        DayForm,
        icon="undo",
        when=lambda deposit: deposit.receipt_id and deposit.held and not deposit.charge_id,
    )

    def panels(self, request: HttpRequest, deposit: Deposit) -> list[Panel]:
        rows = [
            [
                each.entry.date,
                each.entry,
                each.working,
                each.held or None,
                each.accrued or None,
                -each.entry.amount or None,
            ]
            for each in deposit.transactions.select_related("entry")
        ]
        headings = ["Date", "", "Working", "$Held", "$Accrued", "$To the account"]
        history = Panel("Transactions", outlook(deposit, timezone.localdate()), headings=headings, rows=rows)
        return [*super().panels(request, deposit), history]


class ExpiringFilter(admin.SimpleListFilter):
    title = parameter_name = "expiry"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("soon", "Expired, or soon to")]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(pk__in=expiring(timezone.localdate())) if self.value() else queryset


@admin.register(Security)
class SecurityAdmin(AccountRecordAdmin):
    list_display = ["__str__", "account", "starts", "expires_on", "released_on"]
    list_filter = [ExpiringFilter, "kind", "account__utility"]
    facts = ["account", "kind", "given_by", "guarantor", "amount", "starts", "expires_on", "released_on"]
    actions_detail = ["release"]

    release = operation_button(
        "Release it",
        "deposits.change_security",
        guarantees.release_security,
        icon="close",
        when=lambda each: not each.released_on,
        intro="To renew it, release it and add the new one on the account's page.",
    )


@admin.register(Reassessment)
class ReassessmentAdmin(AccountRecordAdmin):
    list_display = ["__str__", "account", "date", status_column({"proposed": "warning", "done": "good"}), "next_on"]
    list_filter = ["status", "account__utility"]
    facts = ["account", "date", "reason", "status", "notice", "next_on", "decided_by", "note"]
    actions_detail = ["accept", "decline"]

    accept = operation_button(
        "Accept",
        DECIDE,
        reviewing.accept_reassessment,
        icon="check",
        when=lambda review: review.status == Status.PROPOSED,
        intro="An excess is credited now. For more, a notice goes out, and it is billed when that has run.",
    )
    decline = operation_button(
        "Decline",
        DECIDE,
        reviewing.decline_reassessment,
        ReasonForm,
        icon="close",
        when=lambda review: review.status in (Status.PROPOSED, Status.NOTICE_GIVEN),
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).exclude(amount=0)

    def panels(self, request: HttpRequest, review: Reassessment) -> list[Panel]:
        return [*super().panels(request, review), working_panel(review.working)]
