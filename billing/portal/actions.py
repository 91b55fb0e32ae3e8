"""What staff and programs can do with portal logins and customers' requests."""

from dataclasses import dataclass

from accounts.models import Account
from billing.portal import inputs
from billing.portal.models import Access, ServiceRequest
from billing.portal.operations import access, requests
from utilitybo.actions import Condition, Given, Nothing, Reason, record_action

GRANT_ACCESS = "portal.add_access"
ANSWER_REQUEST = "portal.change_servicerequest"

REQUEST_IS_OPEN = Condition(lambda request: request.is_open, "This request has been answered.")


@dataclass(frozen=True)
class SentInvitation:
    email: str
    url: str


@record_action(inputs.NewInvitationInput, GRANT_ACCESS, record_field="account")
def invite(account: Account, given: Given) -> SentInvitation:
    """Email someone a link that lets them see an account."""
    url = access.invite(account=account, email=given["email"], holder=given["holder"], by=given.user)
    return SentInvitation(email=given["email"], url=url)


@record_action(Nothing, GRANT_ACCESS)
def renew_code(account: Account, given: Given) -> Account:
    """Put a new sign-up code on the account's next bill. The old one stops working."""
    return access.renew_code(account=account)


@record_action(Nothing, "portal.delete_access")
def withdraw_access(login: Access, given: Given) -> Account:
    """Stop a login, and anyone that it let in, from seeing an account."""
    return access.withdraw_access(access=login)


@record_action(inputs.AnswerInput, ANSWER_REQUEST, when=REQUEST_IS_OPEN)
def accept_request(request: ServiceRequest, given: Given) -> ServiceRequest:
    """A request to stop becomes a move-out order. For one to start, schedule the move-in first."""
    return requests.accept_request(request=request, answer=given["answer"], by=given.user)


@record_action(Reason, ANSWER_REQUEST, when=REQUEST_IS_OPEN)
def decline_request(request: ServiceRequest, given: Given) -> ServiceRequest:
    """Turn a request down. The reason is emailed to the customer."""
    return requests.decline_request(request=request, reason=given["reason"], by=given.user)
