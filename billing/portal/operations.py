from django.db import transaction

from accounts.models import Account
from billing.portal.models import Access
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.operations import reset_password


class UnableToGrantAccess(Refusal):
    pass


@transaction.atomic
def grant_access(*, account: Account, email: str, by: User | None = None) -> tuple[Access, str | None]:
    """Let the login with this address see an account. A new login's generated password is returned, this once."""
    user, created = User.objects.get_or_create(username=email.lower(), defaults={"email": email})
    if user.is_staff:
        raise UnableToGrantAccess(f"{email} is a member of staff's login. Use a personal address.")
    access, granted = Access.objects.get_or_create(user=user, account=account, defaults={"granted_by": by})
    if not granted:
        raise UnableToGrantAccess(f"{email} can already see this account.")
    return access, reset_password(user=user) if created else None


def withdraw_access(*, access: Access) -> None:
    access.delete()
