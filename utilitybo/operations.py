import re
import secrets
from collections.abc import Sequence
from datetime import date

from allauth.mfa.models import Authenticator
from django.contrib.auth.models import Group
from django.db import transaction
from django.utils import timezone

from utilitybo.errors import Refusal, listed, suggest
from utilitybo.models import ApiKey, User
from utilitybo.roles import SCOPES


def issue_api_key(*, user: User, name: str, scopes: Sequence[str], expires_on: date | None = None) -> str:
    """Return the new key. It cannot be read again."""
    if unknown := set(scopes) - SCOPES.keys():
        raise Refusal(f"There is no scope {listed(sorted(unknown))}. {suggest('', SCOPES)}")
    secret = f"ubo_{secrets.token_urlsafe(32)}"
    ApiKey.objects.create(
        user=user,
        name=name,
        scopes=list(scopes),
        prefix=secret[:10],
        digest=ApiKey.digest_of(secret),
        expires_on=expires_on,
    )
    return secret


def revoke_api_key(*, key: ApiKey) -> None:
    ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now())


def reset_password(*, user: User) -> str:
    """Give the user a generated password, and return it."""
    password = "-".join("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4)) for _ in range(4))
    user.set_password(password)
    user.save(update_fields=["password"])
    return password


@transaction.atomic
def add_staff(*, username: str, roles: list[str], administrator: bool = False, email: str = "") -> User:
    if not re.fullmatch(r"[\w.@+-]{1,150}", username):
        raise Refusal("A username is made of letters, digits and @ . + - _.")
    if User.objects.filter(username__iexact=username).exists():
        raise Refusal(f"There is already a user named {username}.")
    create = User.objects.create_superuser if administrator else User.objects.create_user
    user = create(username=username, email=email, is_staff=True)
    user.groups.set(Group.objects.filter(name__in=roles))
    return user


def forget_authenticator(*, user: User) -> None:
    """For someone who has lost theirs. They set up another at their next sign-in."""
    Authenticator.objects.filter(user=user).delete()
