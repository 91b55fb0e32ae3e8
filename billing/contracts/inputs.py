"""What the actions on yearly reviews and equipment financing ask for."""

from rest_framework import serializers

from accounts.inputs import AccountId
from billing.contracts.models import Proposal
from tariffs.inputs import UtilityInput
from utilitybo.actions import Input
from utilitybo.api.fields import Amount, Day, Figure, Text


class ReviewInput(UtilityInput):
    kind = serializers.ChoiceField(Proposal.Kind.choices, label="Review")
    date = Day(past=True, source="day", label="As of")


class FinancingInput(Input):
    account = AccountId()
    description = Text(100, help_text="As it will be printed on the bill.")
    cost = Amount()
    cost_of_capital = Figure(help_text="A year, as a fraction: 0.08 is 8%.")
    months = serializers.IntegerField(help_text="The service agreement should run at least as long.")
    date = Day(past=True, source="day", label="From")
