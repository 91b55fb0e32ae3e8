"""Opening an account, changing its agreement, and ending it."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone

from accounts.models import Account, Customer, Premise
from accounts.operations.agreements import change_agreement
from accounts.operations.opening import NewAccount, end_service, open_account
from accounts.queries import agreement_on, next_account_number
from billing.console.account.forms import agreement_fields, meter_fields, take_agreement, take_meter
from billing.portal.admin import login_page
from tariffs.admin.quoting import ScheduleField
from tariffs.models import Schedule
from tariffs.vocabulary import CustomerClass
from utilitybo.admin.base import Admin
from utilitybo.admin.forms import DayField, TaskForm, picker
from utilitybo.admin.tasks import list_action, record_action, staff_of
from utilitybo.db import choices_of
from utilitybo.errors import Refusal, listed

_PLACE = ("address", "city", "state", "zip")


def is_open(account: Account) -> bool:
    return account.ends is None


class ScheduleForm(TaskForm):
    schedule = ScheduleField()

    def prepare(self) -> None:
        offered = Schedule.objects.exclude(ends__lte=timezone.localdate()).select_related("utility")
        self.limit("schedule", offered.filter(utility=self.target.utility) if self.target else offered)


def class_field(schedule: Schedule) -> forms.ChoiceField:
    allowed = schedule.classes or list(CustomerClass)
    return forms.ChoiceField(label="Class", choices=[each for each in choices_of(CustomerClass) if each[0] in allowed])


def opening_form(schedule: Schedule) -> type[TaskForm]:
    class OpeningForm(TaskForm):
        above = True

        number = forms.CharField(label="Account number", max_length=20, initial=next_account_number(schedule.utility))
        starts = DayField(label="Service starts", initial=timezone.localdate)
        customer_class = class_field(schedule)
        cycle = forms.ModelChoiceField(schedule.utility.cycles.all(), help_text="Cycles are made under Set-up.")
        customer = picker(Account, "customer", label="A customer we know", required=False)
        name = forms.CharField(label="Or a new customer's name", max_length=120, required=False)
        email = forms.EmailField(required=False)
        phone = forms.CharField(max_length=30, required=False)
        premise = picker(Account, "premise", label="A premise we know", required=False)
        address = forms.CharField(label="Or a new premise's address", max_length=100, required=False)
        city = forms.CharField(max_length=50, required=False)
        state = forms.CharField(max_length=2, required=False)
        zip = forms.CharField(label="ZIP code", max_length=10, required=False)
        jurisdiction = forms.ModelChoiceField(
            schedule.utility.jurisdictions.all(), required=False, empty_label="No taxes"
        )
        government = forms.BooleanField(required=False)

        def prepare(self) -> None:
            self.fields |= agreement_fields(schedule, self.user) | (meter_fields() if schedule.metered else {})

    return OpeningForm


def new_account(schedule: Schedule, given: dict[str, Any]) -> NewAccount:
    if bool(given["customer"]) == bool(given["name"]):
        raise Refusal("Either choose a customer, or give a new one's name.")
    place = {name: given[name].upper() if name == "state" else given[name] for name in _PLACE}
    if any(place.values()) if given["premise"] else not all(place.values()):
        raise Refusal(f"Either choose a premise, or give a new one's {listed(_PLACE)}.")
    return NewAccount(
        customer=given["customer"] or Customer(name=given["name"], email=given["email"], phone=given["phone"]),
        premise=given["premise"] or Premise(utility=schedule.utility, jurisdiction=given["jurisdiction"], **place),
        agreement=take_agreement(schedule, given),
        meter=take_meter(given) if schedule.metered else None,
        **{name: given[name] for name in ("number", "customer_class", "cycle", "starts", "government")},
    )


def change_form(schedule: Schedule) -> type[TaskForm]:
    class ChangeForm(TaskForm):
        starts = DayField(help_text="A bill is priced under the agreement in force on its last day.")
        customer_class = class_field(schedule)
        reason = forms.CharField(max_length=300)

        def prepare(self) -> None:
            self.fields["customer_class"].initial = self.target.customer_class
            current = agreement_on(self.target, timezone.localdate())
            self.fields["starts"].initial = max(self.target.billed_through or current.starts, current.starts)
            self.fields |= agreement_fields(schedule, self.user)
            if current.schedule_id == schedule.pk:
                self.initial = current.terms | {"supply": current.supply, "companion": current.companion_id}

    return ChangeForm


class EndForm(TaskForm):
    day = DayField(label="Service ended", past=True)

    def prepare(self) -> None:
        for each in self.target.installations.filter(ends=None).select_related("meter"):
            self.fields[f"meter_{each.meter.number}"] = forms.IntegerField(
                label=f"Final reading of {each}", min_value=0
            )


class ServiceTasks(Admin):
    def with_schedule(
        self, request: HttpRequest, account: Account | None, title: str, then: Callable[[Schedule], HttpResponseBase]
    ) -> HttpResponseBase:
        """Ask for the schedule first, as it decides what else there is to ask."""
        chosen = ScheduleForm(request.GET, target=account)
        if chosen.is_valid():
            return then(chosen.cleaned_data["schedule"])

        def go_on(schedule: Schedule) -> HttpResponseBase:
            return redirect(f"{request.path}?schedule={schedule.pk}")

        return self.task(request, account, title=title, button="Next", form=ScheduleForm, perform=go_on)

    @list_action("Open an account", "accounts.add_account", "person_add")
    def open(self, request: HttpRequest) -> HttpResponseBase:
        def ask(schedule: Schedule) -> HttpResponseBase:
            def perform(**given: Any) -> Account:
                return open_account(utility=schedule.utility, new=new_account(schedule, given), by=staff_of(request))

            return self.task(
                request,
                title="Open an account",
                intro=f"{schedule.utility}, on {schedule}.",
                form=opening_form(schedule),
                perform=perform,
                done="The account is open.",
            )

        return self.with_schedule(request, None, "Open an account", ask)

    @record_action("Change the schedule or terms", "accounts.add_serviceagreement", when=is_open)
    def change_agreement(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def ask(schedule: Schedule) -> HttpResponseBase:
            def perform(starts: date, reason: str, **given: Any) -> None:
                new = take_agreement(schedule, given)
                change_agreement(account=account, starts=starts, new=new, reason=reason, by=staff_of(request), **given)

            title = f"Put it on {schedule.code}"
            return self.task(request, account, title=title, form=change_form(schedule), perform=perform)

        return self.with_schedule(request, account, "Change the schedule or terms", ask)

    @record_action("End service", "accounts.change_account", when=is_open)
    def end_service(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        def perform(day: date, **given: int) -> None:
            readings = {name.removeprefix("meter_"): reading for name, reading in given.items()}
            end_service(account=account, day=day, readings=readings, by=staff_of(request))

        intro = "The account's next bill is its final one. This cannot be undone."
        return self.task(request, account, title="End service", intro=intro, form=EndForm, perform=perform)

    @record_action("Give a portal login", "portal.add_access")
    def give_login(self, request: HttpRequest, account: Account) -> HttpResponseBase:
        return login_page(request, account)
