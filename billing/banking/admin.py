from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase

from accounts.admin.base import AccountRecordAdmin
from billing.banking import inputs
from billing.banking.models import Authorization, BankAdvice, Debit, DebitFile, Origination
from billing.banking.operations import advices, authorizing, debiting
from tariffs.api.fields import UtilityInput
from utilitybo.actions import Reason
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.links import link
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import old_list_button, operation_button, record_view


@admin.register(Origination)
class OriginationAdmin(RecordAdmin):
    list_display = ["utility", "bank_name", "routing", "masked"]
    list_select_related = ["utility"]
    facts = ["utility", "bank_name", "routing", "ending", "company_id", "origin", "balanced"]
    actions_list = ["set_up"]
    set_up = old_list_button(
        "Set up or change a bank", "banking.add_origination", authorizing.set_up_bank, inputs.OriginationInput
    )


def debits_panel(debits: QuerySet[Debit]) -> Panel:
    rows = [
        [link(each, "Open"), each.account, each.date, each.get_status_display(), each.amount]
        for each in debits.select_related("account__customer").order_by("-id")[:100]
    ]
    return Panel("Debits", headings=["", "Account", "Due", "Status", "$Amount"], rows=rows)


@admin.register(Authorization)
class AuthorizationAdmin(AccountRecordAdmin):
    list_display = ["__str__", "account", "given_on", "ends"]
    list_filter = ["recurring", "account__utility"]
    facts = [
        *("account", "holder", "routing", "ending", "savings", "business", "recurring", "online"),
        *("evidence", "given_on", "recorded_by", "ends", "why_ended"),
    ]
    actions_detail = ["end"]
    end = operation_button(
        "End it", "banking.change_authorization", authorizing.end_authorization, Reason, when=lambda each: not each.ends
    )

    def panels(self, request: HttpRequest, authorization: Authorization) -> list[Panel]:
        return [*super().panels(request, authorization), debits_panel(authorization.debits.all())]


@admin.register(Debit)
class DebitAdmin(AccountRecordAdmin):
    list_display = [
        "date",
        "account",
        money_column("amount"),
        status_column({"scheduled": "warning", "posted": "good", "returned": "bad"}),
        "note",
    ]
    list_filter = ["status", "account__utility"]
    search_fields = [*AccountRecordAdmin.search_fields, "=trace"]
    facts = [
        "account",
        "authorization",
        "bill",
        "date",
        "amount",
        "status",
        "note",
        "file",
        "trace",
        "next_on",
        "payment",
    ]
    actions_detail = ["drop"]
    drop = operation_button(
        "Drop it", "banking.change_debit", authorizing.drop_debit, Reason, when=lambda each: each.status == "scheduled"
    )


@admin.register(DebitFile)
class DebitFileAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "date", "effective_on", "count", money_column("total"), "withdrawn_at"]
    list_select_related = ["utility"]
    ordering = ["-id"]
    facts = ["utility", "date", "effective_on", "count", "total", "made_by", "withdrawn_at"]
    actions_list = ["make"]
    actions_detail = ["download", "withdraw"]
    make = old_list_button(
        "Make today's file",
        "banking.add_debitfile",
        debiting.make_debit_file,
        UtilityInput,
        intro="It takes what is due by the next banking day. The payments post that day, so send it to the bank today.",
    )
    withdraw = operation_button(
        "Withdraw",
        "banking.add_debitfile",
        debiting.withdraw_file,
        when=lambda file: file.debits.filter(status="sent").exists(),
        intro="Only if the bank refused the file, or never got it: its debits go into the next one.",
    )

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).defer("sealed_text")

    def panels(self, request: HttpRequest, file: DebitFile) -> list[Panel]:
        return [*super().panels(request, file), debits_panel(file.debits.all())]

    @record_view("Download", "banking.download_debitfile", "download", when=lambda file: not file.withdrawn_at)
    def download(self, request: HttpRequest, file: DebitFile) -> HttpResponseBase:
        return debiting.file_response(file)


def _open(advice: BankAdvice) -> bool:
    return advice.status == BankAdvice.Status.REVIEW


@admin.register(BankAdvice)
class BankAdviceAdmin(RecordAdmin):
    list_display = [
        "__str__",
        "date",
        "name",
        money_column("amount"),
        status_column({"review": "warning", "applied": "good"}),
    ]
    list_filter = ["status", "utility"]
    search_fields = ["=trace", "name"]
    ordering = ["-id"]
    facts = ["utility", "date", "name", "amount", "trace", "status", "note", "payment", "decided_by"]
    actions_detail = ["apply", "dismiss"]
    apply = operation_button(
        "Choose its payment",
        "banking.change_bankadvice",
        advices.apply_advice,
        inputs.PaymentChoiceInput,
        when=lambda advice: _open(advice) and advice.code[0] == "R",
    )
    dismiss = operation_button("Dismiss", "banking.change_bankadvice", advices.dismiss_advice, Reason, when=_open)
