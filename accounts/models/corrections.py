"""The log of facts that were put right, and the mark on an account that has yet to follow one."""

from django.conf import settings
from django.db import models

from accounts.models.parties import Account
from tariffs.models import Utility


class Correction(models.Model):
    """A line of the change log: what was put right, why, and by whom."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="+")
    # None for what concerns many accounts, such as undoing a bill run.
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="corrections")
    what = models.CharField(max_length=300)
    reason = models.CharField(max_length=300)
    since = models.DateField("reaches back to", null=True)
    made_at = models.DateTimeField(auto_now_add=True, db_index=True)
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ("view",)

    def __str__(self) -> str:
        return self.what


class OutOfDate(models.Model):
    """An account whose facts were corrected, and whose bills or charges do not follow yet. Restating removes it."""

    account = models.OneToOneField(Account, models.PROTECT, primary_key=True, related_name="out_of_date")
    since = models.DateField("out of date from")
    reason = models.CharField(max_length=300)
    # A wrong price leaves the next bill sound. A wrong read, meter, date or class does not.
    holds_billing = models.BooleanField(default=False)
    # Why restating it did not get through.
    waits_for = models.TextField(blank=True)
    marked_at = models.DateTimeField(auto_now=True)

    class Meta:
        default_permissions = ("view",)
        verbose_name = "out-of-date account"

    def __str__(self) -> str:
        return f"Out of date from {self.since}"
