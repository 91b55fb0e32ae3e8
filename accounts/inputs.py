"""What the actions on accounts, agreements, meters and reads ask for, and how that becomes an operation's arguments.

Where an input nests others, the admin's flat form for it is in `accounts.admin.forms`.
"""

from decimal import Decimal
from typing import Any

from django.conf import settings
from django.utils import timezone
from rest_framework import serializers

from accounts.metering import Register, Unit
from accounts.models import Account, Customer, Installation, Premise, Read
from accounts.models.meters import UNIT_CHOICES
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import NewMeter
from accounts.operations.opening import NewAccount
from accounts.operations.reads import ENTERED_TYPES
from accounts.queries import find_cycle
from tariffs.codes import by_code
from tariffs.inputs import UtilityInput
from tariffs.models import Utility
from tariffs.vocabulary import CustomerClass, Supply
from utilitybo.actions import Given, Input, Reason
from utilitybo.api.fields import Day, Figure, Text
from utilitybo.db import choices_of
from utilitybo.errors import Refusal

# The valid values of an input, which are a dictionary if it is nested in another.
Values = Given | dict[str, Any]


class AccountId(serializers.PrimaryKeyRelatedField[Account]):
    """An account's id. The admin finds the account by searching."""

    queryset = Account.objects.all()

    def __init__(self, **options: Any) -> None:
        options.setdefault("style", {"picker": (Installation, "account")})
        super().__init__(**options)


class AccountInput(Input):
    """The arguments of an operation on one account."""

    account = AccountId()
    date = Day(past=True, source="day")


class NoteInput(AccountInput):
    date = Day(past=True, source="day", style={"api_only": True})
    text = Text(2000, lines=True, label="Note")


class ParticularsInput(Input):
    mailing_address = Text(150, required=False)
    third_party = Text(200, required=False)
    paperless = serializers.BooleanField(required=False)
    language = serializers.ChoiceField(settings.LANGUAGES, required=False)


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


# Opening and closing


class NewCustomerInput(Input):
    name = Text(120, label="Or a new customer's name")
    email = serializers.EmailField(default="", allow_blank=True)
    phone = Text(30, required=False, default="")


class NewPremiseInput(Input):
    """The operation checks each part against the `Premise` model."""

    address = serializers.CharField(label="Or a new premise's address")
    city = serializers.CharField()
    state = serializers.CharField()
    zip = serializers.CharField(label="ZIP code")
    jurisdiction = serializers.CharField(default=None, allow_null=True)


def _picker_style(foreign_key: str) -> dict[str, Any]:
    """The admin finds an account's customer or premise by searching."""
    return {"picker": (Account, foreign_key)}


class PartyInput(UtilityInput):
    """Who is to be served, where and on what terms."""

    customer = serializers.PrimaryKeyRelatedField(
        queryset=Customer.objects.all(),
        required=False,
        label="A customer we know",
        style=_picker_style("customer"),
    )
    new_customer = NewCustomerInput(required=False)
    premise = serializers.PrimaryKeyRelatedField(
        queryset=Premise.objects.all(),
        required=False,
        label="A premise we know",
        style=_picker_style("premise"),
    )
    new_premise = NewPremiseInput(required=False)
    customer_class = serializers.ChoiceField(choices_of(CustomerClass), label="Class")
    government = serializers.BooleanField(default=False)
    cycle = serializers.CharField()
    starts = Day(label="Service starts", initial=timezone.localdate)
    agreement = AgreementInput()


class OpeningInput(PartyInput):
    number = serializers.CharField(
        max_length=20, required=False, label="Account number", help_text="Left out: the next one."
    )
    mailing_address = Text(150, required=False, default="")
    meter = MeterInput(required=False)


def new_account(given: Given, *, at: Premise | None = None) -> NewAccount:
    """From a `PartyInput`, with no number or meter yet. Someone who takes over from another is `at` that premise."""
    utility = given["utility"]
    return NewAccount(
        number="",
        customer=_customer(given),
        premise=_premise(given, known=at or given["premise"]),
        customer_class=given["customer_class"],
        government=given["government"],
        cycle=find_cycle(utility, given["cycle"]),
        agreement=new_agreement(utility, given["agreement"]),
        starts=given["starts"],
    )


def _customer(given: Given) -> Customer:
    known: Customer | None = given["customer"]
    new = given["new_customer"]
    if bool(known) == bool(new):
        raise Refusal("Give either customer or new_customer.")
    return known or Customer(name=new["name"], email=new["email"], phone=new["phone"])


def _premise(given: Given, known: Premise | None) -> Premise:
    new = given["new_premise"]
    if bool(known) == bool(new):
        raise Refusal("Give either premise or new_premise.")
    if known:
        return known
    utility = given["utility"]
    jurisdiction = None
    if new["jurisdiction"]:
        jurisdiction = by_code(utility.jurisdictions.all(), new["jurisdiction"])
    return Premise(
        utility=utility,
        address=new["address"],
        city=new["city"],
        state=new["state"],
        zip=new["zip"],
        jurisdiction=jurisdiction,
    )


class EndInput(Input):
    date = Day(past=True, source="day")
    readings = serializers.DictField(child=serializers.IntegerField(min_value=0), default=dict, help_text="By meter")
