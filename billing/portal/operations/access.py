"""Who may see an account. Access comes only through a link sent by email, which proves the address."""

import secrets

from django.conf import settings
from django.db import transaction
from django.db.models import Q
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext

from accounts.models import Account
from accounts.models.parties import new_sign_up_code
from accounts.queries import lock_account
from billing.portal.models import Access, Invitation
from utilitybo.errors import Refusal
from utilitybo.jobs.mail import mail, queue_mail
from utilitybo.models import ApiKey, User


class UnableToGrantAccess(Refusal):
    pass


@transaction.atomic
def invite(*, account: Account, email: str, holder: bool = True, by: User | None = None) -> str:
    """Send an invitation, and return its link."""
    token, email = secrets.token_urlsafe(24), email.lower()
    account.invitations.filter(email=email).delete()
    account.invitations.create(
        email=email,
        holder=holder,
        digest=ApiKey.digest_of(token),
        invited_by=by,
        expires_at=timezone.now() + Invitation.LASTS,
    )
    url = settings.SITE_URL + reverse("portal:join", args=[token])
    body = render_to_string("mail/invitation.txt", {"account": account, "url": url, "days": Invitation.LASTS.days})
    queue_mail([mail(email, gettext("Your account with %(utility)s") % {"utility": account.utility}, body)])
    return url


def invite_by_code(*, number: str, code: str, email: str) -> None:
    typed = "".join(filter(str.isalnum, code)).upper()
    for account in Account.objects.filter(number__in={number, number.upper()}).exclude(sign_up_code=""):
        if constant_time_compare(account.sign_up_code, typed):
            invite(account=account, email=email)
            return
    raise UnableToGrantAccess(gettext("That account number and code do not match, or the code has been used."))


def find_invitation(token: str) -> Invitation | None:
    return Invitation.objects.filter(digest=ApiKey.digest_of(token), expires_at__gt=timezone.now()).first()


@transaction.atomic
def accept_invitation(*, invitation: Invitation, password: str = "") -> Access:
    """A password is for a new login. One that exists keeps its own."""
    account = lock_account(invitation.account)
    if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
        raise UnableToGrantAccess(gettext("This link has been used."))
    user, created = User.objects.get_or_create(username=invitation.email, defaults={"email": invitation.email})
    if user.is_staff:
        raise UnableToGrantAccess(gettext("That address is a member of staff's login. Use a personal one."))
    if created:
        user.set_password(password or None)
        user.save()
    access, _new = Access.objects.get_or_create(
        user=user, account=account, defaults={"granted_by": invitation.invited_by, "holder": False}
    )
    if invitation.holder:
        access.holder, account.sign_up_code = True, ""
        access.save()
        account.save(update_fields=["sign_up_code"])
        account.invitations.filter(invited_by=None).delete()  # The code works once.
    return access


@transaction.atomic
def renew_code(*, account: Account) -> Account:
    account = lock_account(account)
    account.sign_up_code = new_sign_up_code()
    account.save(update_fields=["sign_up_code"])
    account.invitations.filter(invited_by=None).delete()
    return account


@transaction.atomic
def withdraw_access(*, access: Access) -> Account:
    """Whoever they let in goes with them. With no holder left to tell, bills go back to paper."""
    account = lock_account(access.account)
    account.invitations.filter(invited_by=access.user).delete()
    account.portal_access.filter(Q(pk=access.pk) | Q(granted_by=access.user, holder=False)).delete()
    if account.paperless and not account.portal_access.filter(holder=True).exists():
        account.paperless = False
        account.save(update_fields=["paperless"])
    return account
