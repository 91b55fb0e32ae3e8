"""An account's service: orders, its agreement, and its portal login."""

from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.admin import fields
from accounts.models import Account
from accounts.operations.agreements import change_agreement
from accounts.operations.notes import add_note
from accounts.operations.opening import open_account
from accounts.queries import agreement_on, next_account_number
from billing.orders.admin import move_in_page
from billing.orders.models import VISITS
from billing.orders.operations.scheduling import schedule_order
from billing.portal.admin import invitation_page
from billing.portal.operations.access import renew_code
from tariffs.models import Schedule
from tariffs.vocabulary import Visit
from utilitybo.admin.base import Admin
from utilitybo.admin.forms import DayField, TaskForm
from utilitybo.admin.links import admin_url, list_url
from utilitybo.admin.tasks import list_view, operation_button, record_view, staff_of

ORDER = "orders.add_order"


def is_open(account: Account) -> bool:
    return account.ends is None


def change_form(schedule: Schedule) -> type[TaskForm]:
    class ChangeForm(TaskForm):
        starts = DayField(help_text="A bill is priced under the agreement in force on its last day.")
        customer_class = fields.class_field(schedule)
        reason = forms.CharField(max_length=300)
        correcting = forms.BooleanField(
            label="It corrects what is billed", required=False, help_text="Rebill afterward."
        )

        def prepare(self) -> None:
            current = agreement_on(self.target, timezone.localdate())
            self.fields["customer_class"].initial = self.target.customer_class
            self.fields["starts"].initial = max(self.target.billed_through or current.starts, current.starts)
            self.fields |= fields.agreement_fields(schedule, self.user)
            self.initial = {"supply": current.supply}
            if current.schedule_id == schedule.pk:
                self.initial = current.terms | {"supply": current.supply, "companion": current.companion_id}

    return ChangeForm


class OrderForm(TaskForm):
    kind = forms.ChoiceField(
        choices=[
            (kind.value, name) for kind, name in VISITS.items() if kind not in (Visit.MOVE_IN, Visit.CHANGE_OF_OCCUPANT)
        ]
    )
    day = DayField(label="For", initial=timezone.localdate)
    cause = forms.ChoiceField(
        label="Cause, for a shut-off or cut-off", required=False, choices=[("", ""), *Account.OffFor.choices[1:]]
    )
    after_hours = forms.BooleanField(label="After hours, or by special appointment", required=False)
    note = forms.CharField(max_length=200, required=False, help_text="Of work at cost, what is printed on the bill.")


class NoteForm(TaskForm):
    text = forms.CharField(label="Note", max_length=2000, widget=forms.Textarea({"rows": 4}))


class ServiceTasks(Admin):
    order = operation_button("Schedule an order", ORDER, schedule_order, OrderForm, done="The order is scheduled.")

    note = operation_button("Add a note", "accounts.add_note", add_note, NoteForm, stay=True)
    new_code = operation_button(
        "Print a new sign-up code",
        "portal.add_access",
        renew_code,
        intro="It goes on the next bill, and the old one stops working.",
    )

    @list_view("Move someone in", ORDER, "person_add")
    def move_in(self, request: HttpRequest) -> HttpResponseBase:
        return move_in_page(request, None)

    @record_view("Change of occupant", ORDER, when=is_open)
    def change_occupant(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return move_in_page(request, account)

    @list_view("Add one without an order", "accounts.add_account", "add")
    def open(self, request: HttpRequest) -> HttpResponseBase:
        title = "Add an account"

        def ask(schedule: Schedule) -> HttpResponseBase:
            class OpeningForm(fields.party_form(schedule)):  # type: ignore[misc]
                number = forms.CharField(
                    label="Account number", max_length=20, initial=next_account_number(schedule.utility)
                )

                def prepare(self) -> None:
                    super().prepare()
                    self.fields |= fields.meter_fields() if schedule.metered else {}

            def perform(**given: Any) -> Account:
                return open_account(
                    utility=schedule.utility, new=fields.new_account(schedule, given), by=staff_of(request)
                )

            intro = f"{schedule.utility}, on {schedule}. This charges no fee, and checks no arrears."
            return self.task(
                request, title=title, intro=intro, form=OpeningForm, perform=perform, done="The account is open."
            )

        return fields.ask_for_schedule(request, None, title, list_url(Account), ask)

    @record_view("Change the schedule or terms", "accounts.add_serviceagreement", when=is_open)
    def change_agreement(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def ask(schedule: Schedule) -> HttpResponseBase:
            def perform(starts: date, **given: Any) -> None:
                new = fields.take_agreement(schedule, given)
                change_agreement(account=account, starts=starts, new=new, by=staff_of(request), **given)

            return self.task(
                request, account, title=f"Put it on {schedule.code}", form=change_form(schedule), perform=perform
            )

        return fields.ask_for_schedule(request, account, "Change the schedule or terms", admin_url(account), ask)

    @record_view("Invite to the portal", "portal.add_access")
    def invite(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return invitation_page(request, account)
