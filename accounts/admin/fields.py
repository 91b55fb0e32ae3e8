"""The fields that describe a new account, an agreement or a meter, for whichever task needs them."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone

from accounts.metering import Register, Unit
from accounts.models import Account, Customer, Premise
from accounts.models.meters import UNIT_CHOICES
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import NewMeter
from accounts.operations.opening import NewAccount
from accounts.queries import agreement_on
from tariffs.admin.quoting import ScheduleField
from tariffs.models import Schedule
from tariffs.queries import load_book
from tariffs.vocabulary import CustomerClass
from utilitybo.admin.forms import DayField, FigureField, TaskForm, picker
from utilitybo.admin.tasks import task_page
from utilitybo.db import choices_of
from utilitybo.errors import Refusal, listed
from utilitybo.roles import CONTRACT_TERMS

_PLACE = ("address", "city", "state", "zip")


def agreement_fields(schedule: Schedule, user: Any) -> dict[str, forms.Field]:
    book, fields = load_book(schedule.utility), dict[str, forms.Field]()
    if schedule.supplies[1:]:
        fields["supply"] = forms.ChoiceField(choices=[(name, name.capitalize()) for name in schedule.supplies])
    if schedule.companions:
        companions = schedule.utility.schedules.filter(code__in=schedule.companions)
        fields["companion"] = forms.ModelChoiceField(companions, required=not schedule.companion_optional)
    for companion in ["", *schedule.companions]:
        for name in book.terms_of(schedule.code, companion):
            if user.has_perm(CONTRACT_TERMS) or not book.terms[name].confidential:
                fields[name] = FigureField(label=book.terms[name].name, required=False)
    return fields


def take_agreement(schedule: Schedule, given: dict[str, Any]) -> NewAgreement:
    """Remove the agreement's fields from a form's values."""
    terms = {name: value for name in schedule.utility.terms if (value := given.pop(name, None)) is not None}
    return NewAgreement(schedule, given.pop("companion", None), given.pop("supply", ""), terms)


def meter_fields() -> dict[str, forms.Field]:
    return {
        "meter": forms.CharField(label="Meter number", max_length=30),
        "reading": forms.IntegerField(label="Its opening reading", min_value=0),
        "dials": forms.IntegerField(initial=4),
        "unit": forms.ChoiceField(choices=UNIT_CHOICES),
        "pressure_factor": FigureField(initial=Decimal(1)),
    }


def take_meter(given: dict[str, Any]) -> NewMeter:
    """Remove the meter's fields from a form's values."""
    register = Register(given.pop("dials"), Unit(given.pop("unit")), given.pop("pressure_factor"))
    return NewMeter(given.pop("meter"), given.pop("reading"), register)


def class_field(schedule: Schedule) -> forms.ChoiceField:
    allowed = schedule.classes or list(CustomerClass)
    return forms.ChoiceField(label="Class", choices=[each for each in choices_of(CustomerClass) if each[0] in allowed])


class ScheduleForm(TaskForm):
    schedule = ScheduleField()

    def prepare(self) -> None:
        offered = Schedule.objects.exclude(ends__lte=timezone.localdate()).select_related("utility")
        self.limit("schedule", offered.filter(utility=self.target.utility) if self.target else offered)
        if self.target:
            self.fields["schedule"].initial = agreement_on(self.target, timezone.localdate()).schedule_id


def ask_for_schedule(
    request: HttpRequest, account: Account | None, title: str, back: str, then: Callable[[Schedule], HttpResponseBase]
) -> HttpResponseBase:
    """The schedule comes first, as it decides what else there is to ask."""
    chosen = ScheduleForm(request.GET, target=account)
    if chosen.is_valid():
        return then(chosen.cleaned_data["schedule"])

    def go_on(schedule: Schedule) -> HttpResponseBase:
        return redirect(f"{request.path}?schedule={schedule.pk}")

    return task_page(request, title=title, button="Next", form=ScheduleForm, target=account, perform=go_on, back=back)


def party_form(schedule: Schedule, leaving: Account | None = None) -> type[TaskForm]:
    """Who, where and on what terms. Someone who takes over from another has that one's premise."""

    class PartyForm(TaskForm):
        above = True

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
        starts = DayField(label="Service starts", initial=timezone.localdate)
        customer_class = class_field(schedule)
        cycle = forms.ModelChoiceField(schedule.utility.cycles.all(), initial=leaving.cycle_id if leaving else None)
        government = forms.BooleanField(required=False)

        def prepare(self) -> None:
            for name in ("premise", "jurisdiction", *_PLACE) if leaving else ():
                del self.fields[name]
            self.fields |= agreement_fields(schedule, self.user)

    return PartyForm


def _premise(schedule: Schedule, given: dict[str, Any]) -> Premise:
    place = {name: given[name].upper() if name == "state" else given[name] for name in _PLACE}
    if any(place.values()) if given["premise"] else not all(place.values()):
        raise Refusal(f"Either choose a premise, or give a new one's {listed(_PLACE)}.")
    return given["premise"] or Premise(utility=schedule.utility, jurisdiction=given["jurisdiction"], **place)


def new_account(schedule: Schedule, given: dict[str, Any], leaving: Account | None = None) -> NewAccount:
    if bool(given["customer"]) == bool(given["name"]):
        raise Refusal("Either choose a customer, or give a new one's name.")
    return NewAccount(
        number=given.get("number", ""),
        customer=given["customer"] or Customer(name=given["name"], email=given["email"], phone=given["phone"]),
        premise=leaving.premise if leaving else _premise(schedule, given),
        agreement=take_agreement(schedule, given),
        meter=take_meter(given) if "meter" in given else None,
        **{name: given[name] for name in ("customer_class", "cycle", "starts", "government")},
    )
