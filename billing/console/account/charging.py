"""Billing one account, and adding to its next bill."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.models import Account
from billing.bills.operations.billing import bill_account
from billing.bills.operations.charges import charge_for_work
from utilitybo.admin.base import Admin
from utilitybo.admin.forms import AmountField, DayField, TaskForm
from utilitybo.admin.tasks import record_action, staff_of


class ChargeForm(TaskForm):
    description = forms.CharField(max_length=120, help_text="As it will be printed on the bill.")
    amount = AmountField()
    day = DayField(label="Date", past=True)


class ChargingTasks(Admin):
    @record_action("Bill it now", "bills.add_billrun")
    def bill_now(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return self.task(
            request,
            account,
            title="Bill it now",
            intro="Issues whatever this account is due, dated today, without waiting for its cycle's run.",
            perform=lambda: bill_account(account=account, day=timezone.localdate(), by=staff_of(request))[-1],
            done="The bill is issued.",
        )

    @record_action("Add a charge to the next bill", "bills.add_oneoffcharge")
    def add_charge(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(**given: Any) -> None:
            charge_for_work(account=account, by=staff_of(request), **given)

        return self.task(request, account, title="Add a charge", form=ChargeForm, perform=perform)
