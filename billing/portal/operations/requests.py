"""Customers ask to start or stop service, and staff answer."""

from datetime import date

from django.db import transaction
from django.db.models import Q
from django.template.loader import render_to_string
from django.utils.translation import gettext

from accounts.models import Account
from accounts.operations.opening import change_particulars
from accounts.queries import lock_account
from billing.orders.models import Order
from billing.orders.operations.scheduling import schedule_order
from billing.portal.models import ServiceRequest
from tariffs.models import Utility
from tariffs.vocabulary import Visit
from utilitybo.errors import Refusal
from utilitybo.jobs.mail import mail, queue_mail
from utilitybo.models import User
from utilitybo.periods import add_months

Status = ServiceRequest.Status


class UnableToRequest(Refusal):
    pass


def _check_request(day: date, today: date, address: str) -> None:
    if not today <= day <= add_months(today, 12):
        raise UnableToRequest(gettext("Choose a date from today to a year ahead."))
    if len(address.splitlines()) > 3:
        raise UnableToRequest(gettext("An address has at most three lines."))


def ask_to_start(
    *, utility: Utility, day: date, today: date, address: str, name: str = "", email: str = "", phone: str = ""
) -> ServiceRequest:
    """Record a request for new service, for staff to answer.

    Refuses a day that is past or over a year ahead, and an address of over three lines.
    """
    _check_request(day, today, address)
    return ServiceRequest.objects.create(
        utility=utility, kind=ServiceRequest.Kind.START, name=name, email=email, phone=phone, address=address, date=day
    )


@transaction.atomic
def ask_to_stop(
    *, account: Account, day: date, today: date, by: User, address: str = "", phone: str = ""
) -> ServiceRequest:
    """Record a request to end service, for staff to answer. `address` is where the final bill should go.

    Refuses what `ask_to_start` does, a closed account, and one whose earlier request is still under way.
    """
    account = lock_account(account)
    _check_request(day, today, address)
    under_way = account.service_requests.filter(Q(status=Status.OPEN) | Q(order__status=Order.Status.SCHEDULED))
    if account.ends or under_way.exists():
        raise UnableToRequest(gettext("This service has ended, or we already have your request."))
    return account.service_requests.create(
        utility=account.utility,
        kind=ServiceRequest.Kind.STOP,
        name=account.customer.name,
        email=by.email,
        phone=phone,
        address=address,
        date=day,
    )


@transaction.atomic
def accept_request(*, request: ServiceRequest, by: User, answer: str = "") -> ServiceRequest:
    """Email the customer that it will be done. It posts nothing. Refuses a request that has been answered.

    A request to stop becomes a move-out order, and its address becomes the account's mailing address. For one to
    start, staff schedule the move-in themselves.
    """
    _answer(request, Status.ACCEPTED, answer, by)
    if request.account:
        request.order = schedule_order(account=request.account, kind=Visit.MOVE_OUT, day=request.date, by=by)
        request.save()
        if request.address:
            change_particulars(account=request.account, mailing_address=request.address)
    return request


@transaction.atomic
def decline_request(*, request: ServiceRequest, reason: str, by: User) -> ServiceRequest:
    """Email the customer why it will not be done. Refuses a request that has been answered."""
    _answer(request, Status.DECLINED, reason, by)
    return request


def _answer(request: ServiceRequest, status: str, answer: str, by: User) -> None:
    # One conditional update, so that only one of two people answering at once succeeds.
    still_open = ServiceRequest.objects.filter(pk=request.pk, status=Status.OPEN)
    if not still_open.update(status=status, answer=answer, decided_by=by):
        raise UnableToRequest("This request has been answered.")
    request.refresh_from_db()
    body = render_to_string("mail/request_answered.txt", {"asked": request})
    queue_mail([mail(request.email, f"Your request to {request.utility}", body)])
