"""Billing one account, and adding to its next bill."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.models import Account
from billing.analysis.comparing import compare_schedules
from billing.banking.inputs import AutopayInput, BankPaymentInput
from billing.banking.operations.authorizing import pay_from_bank, start_autopay
from billing.bills.operations.billing import bill_account
from billing.bills.operations.charges import charge_for_work
from billing.console.account.service import is_open
from billing.contracts.operations.financing import finance_equipment
from billing.corrections import actions as corrections
from billing.plans.inputs import JoinInput
from billing.plans.operations.budgets import join_budget
from billing.transport.inputs import UnauthorizedInput
from billing.transport.operations.curtailing import charge_unauthorized
from utilitybo.admin.base import Admin
from utilitybo.admin.buttons import record_button
from utilitybo.admin.forms import AmountField, DayField, FigureField, TaskForm
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import TaskPage, operation_button, page, record_view, staff_of
from utilitybo.errors import Refusal
from utilitybo.money import ZERO


class ChargeForm(TaskForm):
    description = forms.CharField(max_length=120, help_text="As it will be printed on the bill.")
    amount = AmountField()
    day = DayField(label="Date", past=True)


class FinancingForm(TaskForm):
    description = forms.CharField(max_length=100, help_text="As it will be printed on the bill.")
    cost = AmountField()
    cost_of_capital = FigureField(help_text="A year, as a fraction: 0.08 is 8%.")
    months = forms.IntegerField(help_text="The service agreement should run at least as long.")
    day = DayField(label="From", past=True)


class ChargingTasks(Admin):
    adjust = record_button(
        "Adjust the balance", corrections.adjust_account, done="", intro="A large one waits for a second person."
    )
    budget = operation_button("Start budget billing", "plans.add_budget", join_budget, JoinInput, when=is_open)

    @record_view("Cancel and rebill", corrections.REBILL, when=corrections.HAS_BEEN_BILLED)
    def rebill(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        wanted = request.GET.get("bill", "")
        bill = account.bills.filter(pk=wanted).first() if wanted.isdecimal() else None
        task = TaskPage(
            request=request,
            title="Preview a rebill",
            back=admin_url(bill or account),
            target=bill or account,
            intro="First correct the read, schedule, factor or tax. Nothing changes until you confirm.",
            done="",
        )
        return task.for_action(corrections.rebill_bill if bill else corrections.rebill_account)

    autopay = operation_button("Start autopay", "banking.add_authorization", start_autopay, AutopayInput, when=is_open)
    unauthorized = operation_button(
        "Charge unauthorized use",
        "transport.change_curtailment",
        charge_unauthorized,
        UnauthorizedInput,
        when=lambda account: account.utility.rules.unauthorized_use.in_use,
    )
    bank_payment = operation_button("Debit a bank account once", "banking.add_debit", pay_from_bank, BankPaymentInput)

    @record_view("Finance equipment", "contracts.add_financing", when=is_open)
    def finance(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return self.task(
            request,
            account,
            title="Finance equipment",
            intro="Recovers the cost of equipment or a conversion, with its carrying cost, in level monthly amounts.",
            form=FinancingForm,
            perform=lambda **given: finance_equipment(account=account, by=staff_of(request), **given),
        )

    @record_view("Compare schedules", "analysis.view_study", when=lambda account: account.billed_through)
    def compare(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        try:
            options = compare_schedules(account)
        except Refusal as refusal:
            panel = Panel(text=str(refusal), tone="bad")
        else:
            now = next(option.total for option in options if option.current) or ZERO
            rows = [
                [
                    each.schedule,
                    each.total,
                    each.total and each.total - now,
                    "Its schedule now" if each.current else each.barred,
                ]
                for each in options
            ]
            text = f"On the last twelve months' use, the cheapest schedule that it may take is {options[0].schedule}."
            panel = Panel(str(account), text, headings=["Schedule", "$Bills", "$Difference", ""], rows=rows)
        return page(request, "Compare schedules", [panel, Panel(links=[("Back", admin_url(account))])])

    @record_view("Bill it now", "bills.add_billrun")
    def bill_now(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return self.task(
            request,
            account,
            title="Bill it now",
            intro="Issues whatever this account is due, dated today, without waiting for its cycle's run.",
            perform=lambda: bill_account(account=account, day=timezone.localdate(), by=staff_of(request))[-1],
            done="The bill is issued.",
        )

    @record_view("Add a charge to the next bill", "bills.add_oneoffcharge")
    def add_charge(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(**given: Any) -> None:
            charge_for_work(account=account, by=staff_of(request), **given)

        return self.task(request, account, title="Add a charge", form=ChargeForm, perform=perform)
