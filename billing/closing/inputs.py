"""What closing a month asks for."""

from datetime import date

from django.utils import timezone
from rest_framework import serializers

from tariffs.inputs import UtilityInput
from utilitybo.api.fields import Day
from utilitybo.periods import DAY


def _end_of_last_month() -> date:
    return timezone.localdate().replace(day=1) - DAY


class MonthInput(UtilityInput):
    month = Day(initial=_end_of_last_month, help_text="Any day of it. Earlier months close with it.")


class AdminMonthInput(MonthInput):
    """In the admin, one page shows the checklist and closes the month. The API has a route for each."""

    lock = serializers.BooleanField(
        default=False, label="Close it for good", help_text="Otherwise, only see the checklist."
    )
