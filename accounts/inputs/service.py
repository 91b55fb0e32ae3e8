"""What opening an account, changing its particulars, ending its service and putting these right ask for."""

from typing import Any

from django.conf import settings
from django.utils import timezone
from rest_framework import serializers

from accounts.inputs.agreements import AgreementInput, new_agreement
from accounts.inputs.base import AccountInput
from accounts.inputs.meters import MeterInput
from accounts.models import Account, Customer, Premise
from accounts.operations.opening import NewAccount
from accounts.queries import find_cycle
from tariffs.codes import by_code
from tariffs.inputs import UtilityInput
from tariffs.vocabulary import CustomerClass
from utilitybo.actions import Given, Input, Reason
from utilitybo.api.fields import Day, Pick, Text
from utilitybo.db import choices_of
from utilitybo.errors import Refusal


class NoteInput(AccountInput):
    date = Day(past=True, source="day", style={"api_only": True})
    text = Text(2000, lines=True, label="Note")


class ParticularsInput(Input):
    mailing_address = Text(150, required=False)
    third_party = Text(200, required=False)
    paperless = serializers.BooleanField(required=False)
    language = serializers.ChoiceField(settings.LANGUAGES, required=False)


# Opening and closing


class NewCustomerInput(Input):
    name = Text(120, label="Or a new customer's name")
    email = serializers.EmailField(default="", allow_blank=True)
    phone = Text(30, required=False, default="")


class NewPremiseInput(Input):
    """The operation checks each part against the `Premise` model."""

    address = Text(100, label="Or a new premise's address")
    city = Text(50)
    state = Text(2)
    zip = Text(10, label="ZIP code")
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


class ReadingsInput(Input):
    readings = serializers.DictField(child=serializers.IntegerField(min_value=0), default=dict, help_text="By meter")


class EndInput(ReadingsInput):
    date = Day(past=True, source="day")
    reason = Text(200, required=False, default="", label="If it is keyed late, say why")


# Putting right


class EndCorrectionInput(Reason, ReadingsInput):
    date = Day(source="day", label="Service ended on")


class StartCorrectionInput(Reason, ReadingsInput):
    date = Day(source="day", label="Billed from")
    service_since = Day(required=False, help_text="Only if service began earlier, in another system.")


class PremiseCorrectionInput(Reason):
    premise = Pick(Account, "premise", label="The right premise")

    field_order = ["premise"]


class CustomerCorrectionInput(Reason):
    customer = Pick(Account, "customer", required=False, label="The right customer")
    name = Text(120, required=False, default="", label="Or a new customer's name")
    email = serializers.EmailField(default="", allow_blank=True)
    phone = Text(30, required=False, default="")

    field_order = ["customer", "name", "email", "phone"]


def right_customer(given: Given) -> Customer:
    """From a `CustomerCorrectionInput`. A new one is not yet saved."""
    known: Customer | None = given["customer"]
    if bool(known) == bool(given["name"]):
        raise Refusal("Either choose a customer, or give a new one's name.")
    return known or Customer(name=given["name"], email=given["email"], phone=given["phone"])


class MergeInput(Reason):
    into = Pick(Account, "customer", label="The record to keep")

    field_order = ["into"]
