"""What the actions on meters and reads ask for."""

from decimal import Decimal
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from accounts.inputs.base import Values
from accounts.metering import Register, Unit
from accounts.models import Installation, Read
from accounts.models.meters import UNIT_CHOICES
from accounts.operations.meters import NewMeter
from accounts.operations.reads import ENTERED_TYPES
from tariffs.inputs import UtilityInput
from utilitybo.actions import Input
from utilitybo.api.fields import Day, Figure, Text

# Meters


class RegisterInput(Input):
    reading = serializers.IntegerField(min_value=0, label="Its opening reading")
    dials = serializers.IntegerField(default=4)
    unit = serializers.ChoiceField(UNIT_CHOICES, default=Unit.CCF.value)
    pressure_factor = Figure(default=Decimal(1))


class MeterInput(RegisterInput):
    number = Text(30, label="Meter number")


def new_register(values: Values) -> Register:
    """From a `RegisterInput`."""
    return Register(dials=values["dials"], unit=Unit(values["unit"]), pressure_factor=values["pressure_factor"])


def new_meter(values: Values) -> NewMeter:
    """From a `MeterInput`."""
    return NewMeter(number=values["number"], reading=values["reading"], register=new_register(values))


class OldMeterInput(Input):
    number = Text(30)
    reading = serializers.IntegerField(min_value=0, label="Final reading")


class MeterChangeInput(Input):
    date = Day(past=True, source="day")
    old = OldMeterInput(required=False, help_text="The meter that comes out")
    new = MeterInput(required=False, help_text="The meter that goes in")


class InstalledMeterInput(Input):
    """A choice among the meters that are on the account now."""

    installation = serializers.PrimaryKeyRelatedField(queryset=Installation.objects.none(), label="Meter")

    field_order = ["installation"]

    def fit_to_target(self, fields: dict[str, Any]) -> None:
        fields["installation"].queryset = self.target.installations.filter(ends=None).select_related("meter")


class MeterCorrectionInput(InstalledMeterInput, RegisterInput):
    billed = serializers.BooleanField(default=False, label="It has been billed on, and I will rebill")

    field_order = ["installation", "reading", "dials", "unit", "pressure_factor"]

    def fit_to_target(self, fields: dict[str, Any]) -> None:
        """Start from what is on file for the account's first meter."""
        super().fit_to_target(fields)
        installation = self.target.installations.filter(ends=None).first()
        if installation is None:
            return
        opening_read = installation.reads.get(type=Read.Type.OPENING, status=Read.Status.ACCEPTED)
        fields["reading"].initial = opening_read.reading
        fields["dials"].initial = installation.dials
        fields["unit"].initial = installation.unit
        fields["pressure_factor"].initial = installation.pressure_factor


# Reads


class ReadingInput(Input):
    # The operation refuses a date in the future, so that it can name each such read among many.
    date = Day(source="day", initial=timezone.localdate)
    reading = serializers.IntegerField(min_value=0)
    type = serializers.ChoiceField(
        [(read_type.value, read_type.label) for read_type in ENTERED_TYPES], default=Read.Type.ACTUAL.value
    )


class ReadLineInput(ReadingInput):
    meter = Text(30, label="Meter number")


class ReadInput(UtilityInput, ReadLineInput):
    field_order = ["utility", "meter"]


class BulkReadsInput(UtilityInput):
    reads = serializers.ListField(child=ReadLineInput(), min_length=1, max_length=5000)


class AccountReadInput(InstalledMeterInput, ReadingInput):
    pass


class ReadCorrectionInput(Input):
    reading = serializers.IntegerField(label="The right reading", min_value=0)
    reason = Text(200)
