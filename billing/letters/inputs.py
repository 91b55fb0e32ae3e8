"""What printing a day's letters asks for."""

from rest_framework import serializers

from tariffs.inputs import UtilityInput
from utilitybo.api.fields import Day

# Few enough to render while the clerk waits.
LETTERS_IN_A_PART = 100


class PrintDayInput(UtilityInput):
    date = Day(past=True, source="day", label="Dated")
    part = serializers.IntegerField(
        min_value=1, max_value=10_000, default=1, help_text=f"Each has {LETTERS_IN_A_PART} letters."
    )
