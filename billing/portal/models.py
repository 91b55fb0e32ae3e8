from django.conf import settings
from django.db import models

from accounts.models import Account


class Access(models.Model):
    """Lets a login see one account. A later occupant has another account, and so sees nothing of this one."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="portal_access")
    account = models.ForeignKey(Account, models.PROTECT, related_name="portal_access")
    granted_at = models.DateTimeField(auto_now_add=True)
    granted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "portal login"
        constraints = [models.UniqueConstraint(fields=["user", "account"], name="one_access_per_login")]

    def __str__(self) -> str:
        return f"{self.user} on {self.account.number}"
