"""What the actions on an account in arrears ask for."""

from datetime import date
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from accounts.inputs import AccountId, AccountInput
from billing.arrears.models import Contact, Protection
from billing.arrears.operations.debts import OTHER_DEBTS
from tariffs.inputs import UtilityCode
from tariffs.vocabulary import Blemish
from utilitybo.actions import Input
from utilitybo.api.fields import Amount, Day, Moment, Text
from utilitybo.db import choices_of
from utilitybo.periods import add_months


class NoticeInput(Input):
    account = AccountId()


class ProtectionFields(Input):
    note = Text(200, help_text="What is disputed, whose certificate it is, or what the weather is.")
    starts = Day(source="day", label="From", default=timezone.localdate)
    ends = Day(required=False, label="Lifted on")


class AccountProtectionInput(ProtectionFields):
    kind = serializers.ChoiceField([kind for kind in Protection.Kind.choices if kind[0] != Protection.Kind.WEATHER])
    account = AccountId()
    amount = Amount(required=False, label="In dispute", help_text="Blank: all of it.")

    field_order = ["kind", "note", "amount"]


class WeatherInput(ProtectionFields):
    utility = UtilityCode()
    note = Text(200, label="The weather")

    field_order = ["utility"]


class ProtectionInput(AccountProtectionInput):
    """The API takes both kinds at one route."""

    kind = serializers.ChoiceField(Protection.Kind.choices)
    account = AccountId(required=False)
    utility = UtilityCode(required=False, help_text="For a weather hold, in place of an account.")

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if values["kind"] == Protection.Kind.WEATHER:
            if "utility" not in values or "account" in values or "amount" in values:
                raise serializers.ValidationError({"utility": ["Give this, and no account or amount."]})
        elif "account" not in values or "utility" in values:
            raise serializers.ValidationError({"account": ["Give this, and no utility."]})
        return values


class ContactInput(Input):
    account = AccountId()
    how = serializers.ChoiceField(Contact.How.choices)
    at = Moment()
    reached = serializers.BooleanField(label="An adult who lives there was reached")
    note = Text(300, required=False, default="")


def _a_month_from_today() -> date:
    return add_months(timezone.localdate(), 1)


class ArrangementInput(Input):
    account = AccountId()
    instalments = serializers.IntegerField(label="Monthly installments", initial=3)
    first_due = Day(initial=_a_month_from_today)
    note = Text(200, required=False, default="")


class IncidentInput(AccountInput):
    kind = serializers.ChoiceField(choices_of(Blemish))
    note = Text(200, required=False, default="")

    field_order = ["kind"]

    def fit_to_target(self, fields: dict[str, Any]) -> None:
        # A clerk says what was found. The API has always let a program leave it out.
        fields["note"] = Text(200)
        # The other marks are made by the ledger and by service orders.
        fields["kind"].choices = [(kind.value, kind.capitalize()) for kind in (Blemish.TAMPERING, Blemish.FRAUD)]


class ReferralInput(AccountInput):
    agency = Text(100)
    fee = Amount(required=False, label="The agency's fee", help_text="Where the tariff charges it to the customer.")

    field_order = ["agency", "fee"]


class OtherDebtInput(Input):
    kind = serializers.ChoiceField(list(OTHER_DEBTS.items()))
    description = Text(120)
    amount = Amount()
