from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from random import Random

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from billing.demo import stories
from billing.demo.history import Year
from billing.demo.people import settle
from billing.demo.plan import DemoPlan
from billing.demo.tariff import load_sample
from billing.portal.models import Invitation
from billing.portal.operations.access import accept_invitation
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.operations import add_staff, reset_password
from utilitybo.periods import add_months

MONTHS = 14
CUSTOMER = "customer@demo.example"
STAFF = {"admin": [], "clerk": ["Customer service", "Billing"], "rates": ["Rates"], "accountant": ["Accounting"]}


@dataclass(frozen=True)
class Login:
    path: str
    username: str
    password: str


def is_built() -> bool:
    return User.objects.filter(username=CUSTOMER).exists()


@transaction.atomic
def build_demo(*, plan: DemoPlan, today: date, tick: Callable[[], object] = lambda: None) -> None:
    if Utility.objects.exists() or User.objects.exists():
        raise Refusal(f"The database for {settings.DATA_HOME} is in use. Point UTILITYBO_HOME at an empty folder.")
    for username, roles in STAFF.items():
        add_staff(username=username, roles=roles, administrator=not roles)
    dice = Random(1)
    with jobs.inline():  # Each month must end before the next begins.
        for place, code in enumerate(plan.utilities, start=1):
            first_month = add_months(today.replace(day=1), -MONTHS)
            utility = load_sample(plan, code, first_month, MONTHS + 1)
            households = settle(plan, utility, place * 100_000 + 1, first_month, dice)
            year = Year(utility, households, first_month, today, dice)
            stories.tell(stories.BEFORE, year, place)
            year.live(tick)
            stories.tell(stories.AFTER, year, place)
            if place == 1:
                for household in (households[0], households[-1]):
                    invitation = Invitation(
                        account=household.account, email=CUSTOMER, holder=True, expires_at=timezone.now()
                    )
                    invitation.save()
                    accept_invitation(invitation=invitation)


def renew_logins() -> list[Login]:
    """Passwords are never stored in clear, so each start makes new ones."""
    users = User.objects.filter(username__in=[*STAFF, CUSTOMER]).order_by("id")
    return [
        Login("/admin/" if user.is_staff else "/portal/", user.username, reset_password(user=user)) for user in users
    ]
