"""Who may see each account online, invitations to do so, and customers' requests to start or stop service."""

from datetime import timedelta

from django.conf import settings
from django.db import models

from accounts.models import Account
from billing.orders.models import Order
from tariffs.models import Utility
from utilitybo.db.timestamps import Timestamped


class Access(Timestamped):
    """Lets a login see one account. A later occupant has another account, and so sees nothing of this one."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="portal_access")
    account = models.ForeignKey(Account, models.PROTECT, related_name="portal_access")
    holder = models.BooleanField("the account holder", default=True, help_text="Others may only look, read and pay.")
    granted_at = models.DateTimeField(auto_now_add=True)
    granted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "portal login"
        constraints = [models.UniqueConstraint(fields=["user", "account"], name="one_access_per_login")]

    def __str__(self) -> str:
        return f"{self.user} on {self.account.number}"


class Invitation(models.Model):
    """A link, sent by email, that gives access once. Only its digest is kept."""

    LASTS = timedelta(days=14)

    account = models.ForeignKey(Account, models.PROTECT, related_name="invitations")
    email = models.EmailField(max_length=150)
    holder = models.BooleanField()
    digest = models.CharField(max_length=64, unique=True)
    # Empty if it was asked for with the code on a bill.
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Invitation to {self.email}"


class ServiceRequest(Timestamped):
    """A customer's request, which changes nothing until staff accept it. One to start has no account yet."""

    class Kind(models.TextChoices):
        START = "start", "Start service"
        STOP = "stop", "Stop service"

    class Status(models.TextChoices):
        OPEN = "open"
        ACCEPTED = "accepted"
        DECLINED = "declined"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="service_requests")
    name = models.CharField(max_length=120)
    email = models.EmailField()
    phone = models.CharField(max_length=30, blank=True)
    # Where service starts; or, when it stops, where the final bill goes.
    address = models.TextField(max_length=150, blank=True)
    date = models.DateField("wanted for")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="+")
    answer = models.CharField(max_length=300, blank=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "customer's request"
        verbose_name_plural = "customers' requests"

    def __str__(self) -> str:
        return f"{self.get_kind_display()} for {self.name}"

    @property
    def is_open(self) -> bool:
        return self.status == self.Status.OPEN
