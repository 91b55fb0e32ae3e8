"""The admin of deposits, securities and deposit reviews."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone

from accounts.admin.base import AccountRecordAdmin
from billing.deposits import actions
from billing.deposits.models import Deposit, Reassessment, Security
from billing.deposits.queries import expiring, outlook
from utilitybo.admin.buttons import record_button
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.headings import Dollars


@admin.register(Deposit)
class DepositAdmin(AccountRecordAdmin):
    list_display = ["account", "received_on", money_column("held"), money_column("accrued"), "returned_on", "voided_on"]
    facts = ["account", "amount", "received_on", "receipt", "held", "accrued", "interest_paid_to", "higher_from"]
    actions_detail = ["bounce", "correct", "void"]

    bounce = record_button("Its check was returned", actions.return_deposit_check, icon="undo")
    correct = record_button("Correct the amount or date", actions.correct_deposit, icon="edit")
    void = record_button(
        "Void",
        actions.void_deposit,
        icon="block",
        intro="For a deposit that was keyed in error. To give back one that was really paid, return it early.",
    )

    def panels(self, request: HttpRequest, deposit: Deposit) -> list[Panel]:
        rows = [
            [
                change.entry.date,
                change.entry,
                change.working,
                change.held or None,
                change.accrued or None,
                -change.entry.amount or None,
            ]
            for change in deposit.transactions.select_related("entry")
        ]
        headings = ["Date", "", "Working", Dollars("Held"), Dollars("Accrued"), Dollars("To the account")]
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

    release = record_button(
        "Release it",
        actions.release_security,
        icon="close",
        intro="To renew it, release it and add the new one on the account's page.",
    )


@admin.register(Reassessment)
class ReassessmentAdmin(AccountRecordAdmin):
    list_display = ["__str__", "account", "date", status_column({"proposed": "warning", "done": "good"}), "next_on"]
    list_filter = ["status", "account__utility"]
    facts = ["account", "date", "reason", "status", "notice", "next_on", "decided_by", "note"]
    actions_detail = ["accept", "decline"]

    accept = record_button(
        "Accept",
        actions.accept_reassessment,
        icon="check",
        intro="An excess is credited now. For more, a notice goes out, and it is billed when that has run.",
    )
    decline = record_button("Decline", actions.decline_reassessment, icon="close")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).exclude(amount=0)

    def panels(self, request: HttpRequest, review: Reassessment) -> list[Panel]:
        return [*super().panels(request, review), working_panel(review.working)]
