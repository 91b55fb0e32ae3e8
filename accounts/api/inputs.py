"""What a program sends to open an account, or to change its agreement or meters."""

from decimal import Decimal
from typing import Any

from rest_framework import serializers

from accounts.metering import Register, Unit
from accounts.models import Customer, Premise
from accounts.models.meters import UNIT_CHOICES
from accounts.operations.agreements import NewAgreement
from accounts.operations.meters import NewMeter
from accounts.operations.opening import NewAccount
from accounts.queries import find_cycle, next_account_number
from tariffs.api.fields import UtilityCode, by_code
from tariffs.models import Utility
from tariffs.vocabulary import CustomerClass, Supply
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Day, Figure
from utilitybo.db import choices_of
from utilitybo.errors import Refusal


class AgreementInput(Input):
    schedule = serializers.CharField()
    companion = serializers.CharField(default=None, allow_null=True)
    supply = serializers.ChoiceField(choices_of(Supply), default="", allow_blank=True)
    terms = serializers.DictField(child=Figure(), default=dict)


def new_agreement(utility: Utility, given: dict[str, Any]) -> NewAgreement:
    schedules = utility.schedules.all()
    companion = by_code(schedules, given["companion"]) if given["companion"] else None
    return NewAgreement(by_code(schedules, given["schedule"]), companion, given["supply"], given["terms"])


class AgreementChangeInput(AgreementInput, Reason):
    correcting = serializers.BooleanField(
        default=False, help_text="It may reach into what is billed. Rebill afterward."
    )
    starts = Day()


class MeterInput(Input):
    number = serializers.CharField(max_length=30)
    reading = serializers.IntegerField(min_value=0)
    dials = serializers.IntegerField(default=4)
    unit = serializers.ChoiceField(UNIT_CHOICES, default=Unit.CCF.value)
    pressure_factor = Figure(default=Decimal(1))


def new_meter(given: dict[str, Any]) -> NewMeter:
    register = Register(given["dials"], Unit(given["unit"]), given["pressure_factor"])
    return NewMeter(given["number"], given["reading"], register)


class OldMeterInput(Input):
    number = serializers.CharField(max_length=30)
    reading = serializers.IntegerField(min_value=0)


class MeterChangeInput(Input):
    date = Day(past=True)
    old = OldMeterInput(required=False, help_text="The meter that comes out")
    new = MeterInput(required=False, help_text="The meter that goes in")


class EndInput(Input):
    date = Day(past=True, source="day")
    readings = serializers.DictField(child=serializers.IntegerField(min_value=0), default=dict, help_text="By meter")


class NewCustomerInput(Input):
    name = serializers.CharField(max_length=120)
    email = serializers.EmailField(default="", allow_blank=True)
    phone = serializers.CharField(max_length=30, default="", allow_blank=True)


class NewPremiseInput(Input):
    address = serializers.CharField()
    city = serializers.CharField()
    state = serializers.CharField()
    zip = serializers.CharField()
    jurisdiction = serializers.CharField(default=None, allow_null=True)


class PartyInput(Input):
    utility = UtilityCode()
    customer = serializers.PrimaryKeyRelatedField(queryset=Customer.objects.all(), required=False)
    new_customer = NewCustomerInput(required=False)
    premise = serializers.PrimaryKeyRelatedField(queryset=Premise.objects.all(), required=False)
    new_premise = NewPremiseInput(required=False)
    customer_class = serializers.ChoiceField(choices_of(CustomerClass))
    government = serializers.BooleanField(default=False)
    cycle = serializers.CharField()
    starts = Day()
    agreement = AgreementInput()


class OpeningInput(PartyInput):
    number = serializers.CharField(max_length=20, required=False, help_text="The next one, if left out")
    mailing_address = serializers.CharField(max_length=150, default="", allow_blank=True)
    meter = MeterInput(required=False)


def new_account(given: dict[str, Any]) -> NewAccount:
    utility = given["utility"]
    for name in ("customer", "premise"):
        if (name in given) == (f"new_{name}" in given):
            raise Refusal(f"Give either {name} or new_{name}.")
    if place := given.get("new_premise"):
        place["jurisdiction"] = place["jurisdiction"] and by_code(utility.jurisdictions.all(), place["jurisdiction"])
    return NewAccount(
        number=given.get("number") or next_account_number(utility),
        customer=given.get("customer") or Customer(**given["new_customer"]),
        premise=given.get("premise") or Premise(utility=utility, **given["new_premise"]),
        cycle=find_cycle(utility, given["cycle"]),
        agreement=new_agreement(utility, given["agreement"]),
        meter=new_meter(given["meter"]) if "meter" in given else None,
        mailing_address=given.get("mailing_address", ""),
        **{name: given[name] for name in ("customer_class", "government", "starts")},
    )
