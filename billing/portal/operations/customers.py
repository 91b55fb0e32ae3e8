"""Giving an account to the right customer, which the wrong one's logins must then no longer see."""

from django.db import transaction

from accounts.models import Account, Customer
from billing.orders.operations.parties import reassign_account
from billing.portal.operations.access import renew_code, withdraw_access
from utilitybo.models import User


@transaction.atomic
def correct_customer(*, account: Account, customer: Customer, reason: str, by: User | None = None) -> Account:
    """Do `reassign_account`, and withdraw the account's portal logins, invitations and sign-up code.

    No one can tell which of them reached the right person, who is invited afresh. Bills go back to paper meanwhile.
    """
    account = reassign_account(account=account, customer=customer, reason=reason, by=by)
    for access in account.portal_access.all():
        withdraw_access(access=access)
    account.invitations.all().delete()
    return renew_code(account=account)
