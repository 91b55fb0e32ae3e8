"""What a change of schedule or terms asks for."""

from rest_framework import serializers

from accounts.inputs.base import Values
from accounts.operations.agreements import NewAgreement
from tariffs.codes import by_code
from tariffs.models import Utility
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
        default=False, label="It corrects what is billed", help_text="Rebill afterward."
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
