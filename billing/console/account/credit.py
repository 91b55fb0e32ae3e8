"""An account's payments, deposit and arrears."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.models import Account
from billing.arrears.admin import verdict_panel
from billing.arrears.models import Contact, Protection
from billing.arrears.operations import debts, safeguards
from billing.arrears.operations.notices import issue_notice
from billing.console.account.service import is_open
from billing.deposits.models import Security
from billing.deposits.operations import guarantees, taking
from billing.deposits.operations.holding import return_deposits
from billing.deposits.operations.reviewing import ask_for_deposit
from billing.deposits.queries import required
from billing.payments import actions as payment_actions
from tariffs.vocabulary import Blemish
from utilitybo.admin.base import Admin
from utilitybo.admin.buttons import record_button
from utilitybo.admin.forms import AmountField, DayField, MomentField, ReasonForm, TaskForm, picker
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.admin.tasks import operation_button, page, record_view, staff_of
from utilitybo.errors import Refusal
from utilitybo.periods import add_months


def has_ended(account: Account) -> bool:
    return not is_open(account)


class AmountForm(ReasonForm):
    amount = AmountField()
    field_order = ["amount"]


class PartForm(AmountForm):
    amount = AmountField(required=False, help_text="Blank: all of it.")


class DepositForm(TaskForm):
    amount = AmountField(required=False, help_text="Blank: all that the tariff requires.")
    billed = forms.BooleanField(label="Bill it", required=False, help_text="Otherwise it is paid now.")
    monthly_therms = AmountField(
        label="Therms in an average month",
        min_value=0,
        required=False,
        help_text="Only where there are no bills to go by.",
    )
    day = DayField(label="Date", past=True)


class SecurityForm(TaskForm):
    kind = forms.ChoiceField()
    given_by = forms.CharField(max_length=200, help_text="The guarantor, bank, surety, rating or utility.")
    guarantor = picker(Security, "guarantor", label="A guarantor's own account", required=False)
    amount = AmountField(required=False, help_text="Blank: it stands for the whole deposit.")
    expires_on = DayField(required=False)

    def prepare(self) -> None:
        rules = self.target.utility.rules.deposits
        allowed = rules.residential_security if self.target.is_residential else rules.other_security
        self.fields["kind"] = forms.ChoiceField(choices=[(k.value, k.replace("_", " ").capitalize()) for k in allowed])


class ProtectionForm(TaskForm):
    kind = forms.ChoiceField(choices=Protection.Kind.choices[:2])
    note = forms.CharField(max_length=200, help_text="What is disputed, or whose certificate it is.")
    amount = AmountField(label="In dispute", required=False, help_text="Blank: all of it.")
    ends = DayField(label="Lifted on", required=False)


class ContactForm(TaskForm):
    how = forms.ChoiceField(choices=Contact.How.choices)
    at = MomentField()
    reached = forms.BooleanField(label="An adult who lives there was reached", required=False)
    note = forms.CharField(max_length=300, required=False)


class ArrangementForm(TaskForm):
    instalments = forms.IntegerField(label="Monthly installments", initial=3)
    first_due = DayField(initial=lambda: add_months(timezone.localdate(), 1))
    note = forms.CharField(max_length=200, required=False)


class IncidentForm(TaskForm):
    kind = forms.ChoiceField(choices=[(kind.value, kind.capitalize()) for kind in (Blemish.TAMPERING, Blemish.FRAUD)])
    day = DayField(label="Date", past=True)
    note = forms.CharField(max_length=200)


class OtherDebtForm(TaskForm):
    kind = forms.ChoiceField(choices=list(debts.OTHER_DEBTS.items()))
    description = forms.CharField(max_length=120)
    amount = AmountField()


class GuarantorForm(TaskForm):
    amount = AmountField()


class ReferralForm(TaskForm):
    agency = forms.CharField(max_length=100)
    fee = AmountField(
        label="The agency's fee", required=False, help_text="Where the tariff charges it to the customer."
    )


class CreditTasks(Admin):
    pay = record_button(
        "Take a payment", payment_actions.take_payment, icon="payments", stay=True, done="The payment is posted."
    )
    refund = record_button("Ask for a refund", payment_actions.request_refund, intro="A second person must approve it.")
    other_debt = operation_button(
        "Add a debt that is not for gas",
        "bills.add_oneoffcharge",
        debts.add_other_debt,
        OtherDebtForm,
        stay=True,
        intro="It is never a ground for a shut-off.",
    )
    security = operation_button(
        "Add a security", "deposits.add_security", guarantees.add_security, SecurityForm, when=is_open
    )
    more_deposit = operation_button(
        "Ask for an additional deposit",
        "deposits.add_reassessment",
        ask_for_deposit,
        AmountForm,
        when=is_open,
        intro="A notice goes out now, with your reason. The deposit is billed when the tariff's days have passed.",
    )
    return_deposit = operation_button(
        "Return the deposit early", "deposits.change_deposit", return_deposits, PartForm, when=is_open
    )
    notice = operation_button("Issue a shut-off notice", "arrears.add_notice", issue_notice, when=is_open)
    protect = operation_button(
        "Record a dispute or medical need", "arrears.add_protection", safeguards.protect_account, ProtectionForm
    )
    contact = operation_button("Record a call or visit", "arrears.add_contact", safeguards.record_contact, ContactForm)
    arrange = operation_button(
        "Arrange installments",
        "arrears.add_arrangement",
        safeguards.arrange_payments,
        ArrangementForm,
        intro="Spreads all that the account owes today. New bills are still due as usual.",
    )
    incident = operation_button(
        "Record tampering or fraud", "arrears.add_incident", safeguards.record_incident, IncidentForm
    )
    guarantor = operation_button(
        "Pass the debt to the guarantor",
        "arrears.add_referral",
        guarantees.pass_to_guarantor,
        GuarantorForm,
        when=has_ended,
        stay=True,
    )
    refer = operation_button(
        "Refer to an agency", "arrears.add_referral", debts.refer_to_agency, ReferralForm, when=has_ended
    )
    write_off = operation_button(
        "Write off", "arrears.write_off", debts.write_off, ReasonForm, when=has_ended, stay=True
    )

    @record_view("Take or bill a deposit", "deposits.add_deposit", when=is_open)
    def deposit(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(**given: Any) -> object:
            return taking.take_deposit(account=account, by=staff_of(request), **given)

        try:
            working = working_panel(required(account, timezone.localdate()).working, "What the tariff requires")
        except Refusal as refusal:
            working = Panel("What the tariff requires", str(refusal))
        return self.task(request, account, title="Take a deposit", form=DepositForm, panels=[working], perform=perform)

    @record_view("May it be shut off?", "arrears.view_notice", when=is_open)
    def verdict(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return page(request, str(account), [verdict_panel(account), Panel(links=[("Back", admin_url(account))])])
