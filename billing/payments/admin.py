from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from billing.payments.models import Payment, PaymentBatch, Refund
from billing.payments.operations import receiving, refunds
from billing.payments.operations.returns import return_payment
from billing.payments.queries import allocation
from tariffs.admin.forms import UtilityForm
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import money_column, status_column
from utilitybo.admin.forms import AmountField, DayField, ReasonForm, TaskForm, picker
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import list_action, operation_button, staff_of
from utilitybo.errors import Refusal
from utilitybo.tables.values import parse_amount

CHANGE, APPROVE = "payments.change_payment", "payments.approve_refund"


class PaymentForm(TaskForm):
    amount = AmountField()
    method = forms.ChoiceField(choices=Payment.Method.choices)
    reference = forms.CharField(max_length=60, required=False, help_text="Such as the check's number.")
    day = DayField(label="Received", past=True)


class CounterForm(PaymentForm):
    account = picker(Payment, "account")
    field_order = ["account"]


class MoveForm(ReasonForm):
    account = picker(Payment, "account", label="To account", required=False, help_text="Blank: into suspense.")
    field_order = ["account"]


class ReturnForm(TaskForm):
    day = DayField(label="Returned on", past=True)
    reason = forms.CharField(max_length=200, required=False, help_text="The bank's, such as R01.")
    waive_fee = forms.BooleanField(label="Waive the fee", required=False, help_text="Say why in the reason.")


@admin.register(Payment)
class PaymentAdmin(RecordAdmin):
    list_display = [
        "date",
        "account",
        money_column("amount"),
        "method",
        "reference",
        status_column({"posted": "good", "suspense": "warning", "returned": "bad"}),
    ]
    list_filter = ["status", "utility", "method", "date"]
    list_select_related = ["account__customer"]
    search_fields = ["=account__number", "=reference", "=payer", "account__customer__name"]
    search_help_text = "An account number, a reference or a name"
    ordering = ["-id"]
    facts = [
        "account",
        "payer",
        "date",
        "amount",
        "method",
        "reference",
        "status",
        "returned_on",
        "note",
        "batch",
        "created_by",
    ]
    actions_list = ["take"]
    actions_detail = ["move", "send_back", "void"]

    move = operation_button(
        "Move to an account", CHANGE, receiving.move_payment, MoveForm, icon="move_down", when=lambda p: p.stands
    )
    send_back = operation_button(
        "Returned by the bank", CHANGE, return_payment, ReturnForm, icon="undo", when=lambda p: p.stands
    )
    void = operation_button(
        "Void",
        CHANGE,
        receiving.void_payment,
        ReasonForm,
        icon="block",
        when=lambda payment: payment.stands,
        intro="For a payment that was keyed in error, or handed back. This cannot be undone.",
    )

    def panels(self, request: HttpRequest, payment: Payment) -> list[Panel]:
        rows = [
            [each.entry or "Left as a credit", each.part.replace("_", " "), each.amount] for each in allocation(payment)
        ]
        paid = [Panel("What it pays", headings=["Item", "Part", "$Amount"], rows=rows)] if rows else []
        return [*super().panels(request, payment), *paid]

    @list_action("Take a payment", "payments.add_payment", "payments")
    def take(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request,
            title="Take a payment",
            form=CounterForm,
            perform=lambda **given: receiving.take_payment(by=staff_of(request), **given),
            done="The payment is posted.",
        )


class BatchForm(UtilityForm):
    day = DayField(label="Received", past=True)
    reference = forms.CharField(max_length=60, help_text="Such as the deposit slip's number.")
    count = forms.IntegerField(label="Control count", min_value=1)
    control_total = AmountField()
    method = forms.ChoiceField(choices=Payment.Method.choices)
    lines = forms.CharField(
        label="Payments",
        widget=forms.Textarea({"rows": 12}),
        help_text="One to a line: the account, the amount and any reference, with spaces between.",
    )

    def clean_lines(self) -> list[tuple[str, Decimal, str]]:
        found, problems = [], []
        for number, line in enumerate(self.cleaned_data["lines"].splitlines(), start=1):
            try:
                if words := line.split(maxsplit=2):
                    account, amount, reference = [*words, "", ""][:3]
                    if max(len(account), len(reference)) > 60:
                        raise Refusal("it is too long.")
                    found.append((account, parse_amount(amount), reference))
            except Refusal as refusal:
                problems.append(f"Line {number}: {refusal}")
        if problems:
            raise forms.ValidationError(problems)
        return found


@admin.register(PaymentBatch)
class PaymentBatchAdmin(RecordAdmin):
    list_display = ["reference", "utility", "date", "count", money_column("total"), "created_by"]
    list_select_related = ["utility", "created_by"]
    search_fields = ["reference"]
    ordering = ["-id"]
    facts = ["utility", "date", "count", "total", "created_by"]
    actions_list = ["enter"]

    def panels(self, request: HttpRequest, batch: PaymentBatch) -> list[Panel]:
        payments = batch.payments.select_related("account__customer").order_by("id")
        rows = [[each, each.account or each.payer, each.get_status_display(), each.amount] for each in payments]
        return [*super().panels(request, batch), Panel(headings=["Payment", "Account", "Status", "$Amount"], rows=rows)]

    @list_action("Enter a batch", "payments.add_paymentbatch", "add")
    def enter(self, request: HttpRequest) -> HttpResponseBase:
        def perform(day: date, method: str, lines: list[tuple[str, Decimal, str]], **given: Any) -> PaymentBatch:
            payments = [receiving.NewPayment(account, day, amount, ref, method) for account, amount, ref in lines]
            return receiving.enter_batch(day=day, payments=payments, by=staff_of(request), **given)

        intro = "Nothing is posted unless the payments agree with the control count and total."
        return self.task(request, title="Enter a batch", intro=intro, form=BatchForm, perform=perform)


class CheckForm(TaskForm):
    note = forms.CharField(label="Check number", max_length=300, required=False)


@admin.register(Refund)
class RefundAdmin(RecordAdmin):
    list_display = [
        "account",
        money_column("amount"),
        "reason",
        "date",
        "deadline",
        status_column({"waiting": "warning", "paid": "good"}),
    ]
    list_filter = ["status", "account__utility"]
    list_select_related = ["account__customer"]
    search_fields = ["=account__number", "account__customer__name"]
    ordering = ["-id"]
    facts = ["account", "amount", "reason", "date", "deadline", "status", "requested_by", "decided_by", "note", "entry"]
    actions_detail = ["approve", "drop", "take_back"]

    approve = operation_button(
        "Approve and pay", APPROVE, refunds.approve_refund, CheckForm, icon="check", when=lambda each: each.is_waiting
    )
    drop = operation_button(
        "Leave it on the account",
        APPROVE,
        refunds.drop_refund,
        ReasonForm,
        icon="close",
        when=lambda each: each.is_waiting,
    )
    take_back = operation_button(
        "It came back uncashed",
        APPROVE,
        refunds.take_back_refund,
        ReasonForm,
        icon="undo",
        when=lambda each: each.status == "paid",
    )

    def panels(self, request: HttpRequest, refund: Refund) -> list[Panel]:
        payee = Panel("Pay to", points=[refund.account.customer.name, ", ".join(refund.account.mailing_lines)])
        return [*super().panels(request, refund), payee]
