"""Where meters have been, and the reads that they went in and came out with."""

from datetime import date

from django.db.models import F, Q, QuerySet

from accounts.models import Account, Installation, Read
from utilitybo.errors import Refusal


def real_installations() -> QuerySet[Installation]:
    """All but those that were taken back, which end on the day that they start."""
    return Installation.objects.filter(Q(ends=None) | Q(ends__gt=F("starts")))


def installations_between(starts: date, ends: date | None) -> QuerySet[Installation]:
    """Those that were in on any day from `starts` up to `ends`, oldest first."""
    installations = real_installations().exclude(ends__lte=starts).filter(starts__lt=ends or date.max)
    return installations.select_related("meter", "account").order_by("starts")


def installation_of(account: Account, number: str, day: date | None = None) -> Installation:
    """A meter's time on an account: the one that takes in a day, or else its latest. Refuses if it has none."""
    installations = real_installations().filter(account=account, meter__number=number).order_by("starts")
    installation = None
    if day:
        installation = installations.filter(starts__lte=day).last()
    installation = installation or installations.last()
    if installation is None:
        raise Refusal(f"Account {account.number} has no meter {number}.")
    return installation


def opening_read_of(installation: Installation) -> Read:
    return installation.reads.get(type=Read.Type.OPENING, status=Read.Status.ACCEPTED)


def closing_read_of(installation: Installation) -> Read | None:
    return installation.reads.filter(type=Read.Type.CLOSING, status=Read.Status.ACCEPTED).first()


def is_billed(account: Account, day: date) -> bool:
    """Whether a bill covers the day that begins then."""
    return account.billed_through is not None and day < account.billed_through
