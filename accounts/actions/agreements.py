"""What staff and programs can do with an account's agreement and class, and a premise's jurisdiction."""

from accounts.inputs.agreements import AgreementChangeInput, ClassificationInput, JurisdictionInput, new_agreement
from accounts.models import Account, Premise, ServiceAgreement
from accounts.operations import agreements, classifying
from accounts.roles import TAX_STANDING
from utilitybo.actions import Given, record_action


# It has no condition, as the agreement of an account that has since closed can still be corrected.
@record_action(AgreementChangeInput, "accounts.add_serviceagreement", corrects=True)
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
        today=given.today,
    )


@record_action(ClassificationInput, TAX_STANDING, corrects=True)
def classify_account(account: Account, given: Given) -> Account:
    """Change the account's class or government standing from a day. From its first day, this corrects them."""
    return classifying.classify_account(
        account=account,
        starts=given["starts"],
        customer_class=given["customer_class"],
        government=given["government"],
        reason=given["reason"],
        today=given.today,
        by=given.user,
    )


@record_action(JurisdictionInput, TAX_STANDING, corrects=True)
def change_jurisdiction(premise: Premise, given: Given) -> Premise:
    """Change whose taxes the premise pays, from a day."""
    return classifying.change_jurisdiction(
        premise=premise,
        starts=given["starts"],
        jurisdiction=given["jurisdiction"],
        reason=given["reason"],
        today=given.today,
        by=given.user,
    )
