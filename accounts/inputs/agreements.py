"""What a change of schedule, terms, class or jurisdiction asks for."""

from typing import Any

from django import forms
from django.utils import timezone
from rest_framework import serializers

from accounts.inputs.base import Values
from accounts.operations.agreements import NewAgreement
from tariffs.api.fields import Owned
from tariffs.codes import by_code
from tariffs.models import Jurisdiction, Utility
from tariffs.vocabulary import CustomerClass, Supply
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Day, Figure
from utilitybo.db import choices_of

# Agreements


class AgreementInput(Input):
    schedule = serializers.CharField()
    companion = serializers.CharField(default=None, allow_null=True)
    supply = serializers.ChoiceField(choices_of(Supply), default="", allow_blank=True)
    terms = serializers.DictField(child=Figure(), default=dict)


class AgreementChangeInput(AgreementInput, Reason):
    starts = Day(help_text="A bill is priced under the agreement in force on its last day.")
    customer_class = serializers.ChoiceField(
        choices_of(CustomerClass), default="", allow_blank=True, help_text="Left out: the class stays as it is."
    )
    correcting = serializers.BooleanField(
        default=False, label="It corrects what is billed", help_text="The account is then held until it is rebilled."
    )


def new_agreement(utility: Utility, values: Values) -> NewAgreement:
    """From an `AgreementInput`."""
    schedules = utility.schedules.all()
    companion = None
    if values["companion"]:
        companion = by_code(schedules, values["companion"])
    return NewAgreement(
        schedule=by_code(schedules, values["schedule"]),
        companion=companion,
        supply=values["supply"],
        terms=values["terms"],
    )


# Class and jurisdiction

_DATED = "A bill goes by the last day that it covers. To put a wrong change right, give the same day again."


def _yes_no_or_unchanged(**options: Any) -> forms.Field:
    """A checkbox could not leave the answer as it is."""
    choices = [("", "---------"), ("true", "Yes"), ("false", "No")]
    return forms.ChoiceField(choices=choices, **options)


class ClassificationInput(Reason):
    starts = Day(label="From", initial=timezone.localdate, help_text=_DATED)
    customer_class = serializers.ChoiceField(
        choices_of(CustomerClass), default="", allow_blank=True, label="Class", help_text="Left out: it stays as it is."
    )
    government = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="Left out: it stays as it is.",
        style={"form_field": _yes_no_or_unchanged},
    )

    field_order = ["starts", "customer_class", "government"]


class JurisdictionInput(Reason):
    starts = Day(label="From", initial=timezone.localdate, help_text=_DATED)
    jurisdiction = Owned(Jurisdiction, allow_null=True, help_text="With none, the premise pays no taxes.")

    field_order = ["starts", "jurisdiction"]

    def fit_to_target(self, fields: dict[str, Any]) -> None:
        fields["jurisdiction"].initial = self.target.jurisdiction_id
