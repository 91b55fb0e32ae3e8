"""What staff and programs can do at the month end."""

from billing.closing import inputs, operations
from billing.ledger.models import Closing
from utilitybo.actions import Given, list_action


@list_action(inputs.MonthInput, "ledger.add_closing")
def close_month(given: Given) -> Closing:
    """Reconcile, accrue, and lock the books through a month. It cannot be undone."""
    return operations.close_month(utility=given["utility"], month=given["month"], today=given.today, by=given.user)
