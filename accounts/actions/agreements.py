"""What staff and programs can do with an account's agreement."""

from accounts.inputs.agreements import AgreementChangeInput, new_agreement
from accounts.models import Account, ServiceAgreement
from accounts.operations import agreements
from utilitybo.actions import Given, record_action


# It has no condition, as a program may correct the agreement of an account that has since closed.
@record_action(AgreementChangeInput, "accounts.add_serviceagreement")
def change_agreement(account: Account, given: Given) -> ServiceAgreement:
    """Put the account on another schedule, or other terms."""
    return agreements.change_agreement(
        account=account,
        starts=given["starts"],
        new=new_agreement(account.utility, given),
        reason=given["reason"],
        customer_class=given["customer_class"],
        correcting=given["correcting"],
        by=given.user,
    )
