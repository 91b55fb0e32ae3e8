"""What staff and programs can do that reaches across apps which do not know each other."""

from accounts.inputs.service import CustomerCorrectionInput, right_customer
from accounts.models import Account
from billing.portal.operations import customers
from utilitybo.actions import Given, record_action


@record_action(CustomerCorrectionInput, "accounts.change_customer", corrects=True)
def correct_customer(account: Account, given: Given) -> Account:
    """Give an account to the customer whose it has been all along. Its portal logins are withdrawn."""
    return customers.correct_customer(
        account=account, customer=right_customer(given), reason=given["reason"], by=given.user
    )
