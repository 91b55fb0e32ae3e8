"""How staff and programs start the daily job."""

from billing.daily import operations
from billing.daily.models import DailyRun
from tariffs.inputs import UtilityInput
from utilitybo.actions import Given, list_action


@list_action(UtilityInput, "daily.add_dailyrun")
def start_daily(given: Given) -> DailyRun:
    """Start doing all that has fallen due up to today. Ask for it again until it has `finished_at` or an `error`."""
    return operations.start_daily(utility=given["utility"], day=given.today, by=given.user)
