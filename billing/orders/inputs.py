"""What the actions on service orders ask for. The admin's flat forms for the nested ones are in `forms.py`."""

from decimal import Decimal
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from accounts.inputs import AccountId
from accounts.inputs.meters import MeterInput
from accounts.inputs.service import PartyInput
from accounts.models import Account
from billing.orders.models import OPENINGS, VISITS
from utilitybo.actions import Input, Reason
from utilitybo.api.fields import Amount, Day, Figure, Moment, Text

KINDS = [(kind.value, name) for kind, name in VISITS.items()]
CAUSES = Account.OffFor.choices


class MeterWorkInput(Reason):
    date = Day(source="day", label="The day that it was keyed for")

    field_order = ["date"]


class VisitInput(Input):
    after_hours = serializers.BooleanField(default=False, label="After hours, or by special appointment")
    note = Text(200, required=False, default="")


class OrderInput(VisitInput):
    account = AccountId()
    kind = serializers.ChoiceField(KINDS)
    scheduled_on = Day(source="day", label="For", initial=timezone.localdate)
    cause = serializers.ChoiceField(CAUSES, default="", allow_blank=True, label="Cause, for a shut-off or cut-off")
    note = Text(200, required=False, default="", help_text="Of work at cost, what is printed on the bill.")

    field_order = ["kind", "day", "cause"]

    def fit_to_target(self, fields: dict[str, Any]) -> None:
        """An account's page does not offer what the operation would refuse."""
        fields["kind"].choices = [(kind, name) for kind, name in KINDS if kind not in OPENINGS]
        fields["cause"].choices = [(cause, name) for cause, name in CAUSES if cause != Account.OffFor.REQUEST]


class MoveInInput(VisitInput, PartyInput):
    leaving = AccountId(default=None, allow_null=True, help_text="For a change of occupant, in place of a premise")
    monthly_therms = Amount(
        default=None,
        allow_null=True,
        min_value=0,
        label="Therms in an average month",
        help_text="For the deposit, at a new premise.",
    )


class OutcomeInput(Input):
    at = Moment(label="Done at")
    readings = serializers.DictField(child=serializers.IntegerField(min_value=0), default=dict, help_text="By meter")
    new_meters = MeterInput(many=True, default=list)
    after_hours = serializers.BooleanField(default=None, allow_null=True)
    hours = Figure(default=Decimal(1), label="Hours, if after hours")
    cost = Amount(required=False, label="Work charged at cost")
    waiver_reason = Text(300, required=False, default="", label="To waive the fee, say why")
    deposit = serializers.ChoiceField(
        [("billed", "Bill it"), ("paid", "It was paid up front"), ("none", "None, or a security to follow")],
        default="none",
        initial="billed",
    )
    already_done = serializers.BooleanField(
        default=False,
        label="It has already been done: record it even if it should not have been",
        help_text="A visit on an earlier day is always recorded.",
    )
    reason = Text(200, required=False, default="", label="If it is keyed late, say why")
