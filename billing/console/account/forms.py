"""The fields that describe an agreement or a meter, for whichever task needs them."""

from decimal import Decimal
from typing import Any

from django import forms

from accounts.metering import Register, Unit
from accounts.models.meters import UNIT_CHOICES
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import NewMeter
from tariffs.models import Schedule
from tariffs.queries import load_book
from utilitybo.admin.forms import FigureField
from utilitybo.roles import CONTRACT_TERMS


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
