"""The action that takes back a payment's return."""

from billing.payments.actions import CHANGE_PAYMENT
from billing.payments.models import Payment
from billing.payments.operations import undoing
from utilitybo.actions import Condition, Given, Reason, record_action

IS_RETURNED = Condition(
    lambda payment: payment.status == Payment.Status.RETURNED, "This payment has not been returned."
)


@record_action(Reason, CHANGE_PAYMENT, when=IS_RETURNED, corrects=True)
def undo_return(payment: Payment, given: Given) -> Payment:
    """Make a payment stand again that was recorded as returned in error. Its fee and its mark go."""
    return undoing.undo_return(payment=payment, reason=given["reason"], by=given.user)
