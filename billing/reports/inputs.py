"""What a report asks for."""

from rest_framework import serializers

from tariffs.inputs import UtilityInput
from utilitybo.api.fields import Day
from utilitybo.tables.writer import CONTENT_TYPES


class ScopeInput(UtilityInput):
    account = serializers.CharField(default="", label="Account number", help_text="Only this account.")
    since = Day(required=False, label="From")
    date = Day(required=False, source="through", label="As of", help_text="As of the end of this day.")
    format = serializers.ChoiceField(list(CONTENT_TYPES), default="json")
