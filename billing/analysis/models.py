"""What-if studies, and their findings."""

from django.conf import settings
from django.db import models

from accounts.models import Account
from tariffs.models import RateChange, Schedule
from utilitybo.db import MoneyField
from utilitybo.db.timestamps import Timestamped


class Study(Timestamped):
    """Past bills, priced again under a rate change. It alters none of them."""

    class Basis(models.TextChoices):
        CURRENT = "current", "The new values against the current ones, on past use"
        BILLED = "billed", "The new values throughout, against what was billed"
        DATED = "dated", "The new values on their own dates: the issued bills that they would alter"

    class Status(models.TextChoices):
        RUNNING = "running"
        FINISHED = "finished"
        FAILED = "failed"

    change = models.ForeignKey(RateChange, models.PROTECT, related_name="studies")
    basis = models.CharField(max_length=10, choices=Basis)
    since = models.DateField("bills closing from")
    through = models.DateField()
    status = models.CharField(max_length=10, choices=Status, default=Status.RUNNING)
    error = models.TextField(blank=True)
    # The id of the last account that is done. The next job goes on from it.
    reached = models.BigIntegerField(default=0)
    # How many bills changed by each band of `studies.BANDS`.
    spread = models.JSONField(default=dict)
    # How many bills could not be priced, by schedule.
    unpriced = models.JSONField(default=dict)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = "what-if study"
        verbose_name_plural = "what-if studies"

    def __str__(self) -> str:
        return f"Study {self.pk}, {self.since} through {self.through}"

    @property
    def is_finished(self) -> bool:
        return self.status == self.Status.FINISHED

    @property
    def lists_bills(self) -> bool:
        """Whether it has a line for each bill that would be altered, rather than for each account."""
        return self.basis == self.Basis.DATED


class StudyLine(models.Model):
    """One account's bills on one schedule or, where a study lists altered bills, one bill."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="lines")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    schedule = models.ForeignKey(Schedule, models.PROTECT, related_name="+", db_index=False)
    bill = models.CharField(max_length=30, blank=True)
    bills = models.PositiveIntegerField()
    therms = MoneyField()
    before = MoneyField()
    after = MoneyField()
    # The change, leaving out taxes, which the utility only collects.
    revenue_change = MoneyField()

    def __str__(self) -> str:
        return f"{self.before} to {self.after}"
