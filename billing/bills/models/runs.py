"""Bill runs, their chunks, and the accounts that they could not bill."""

from django.conf import settings
from django.db import models

from accounts.models import Account, Cycle
from billing.bills.planning.facts import Cause
from tariffs.models import Utility
from utilitybo.db import choices_of
from utilitybo.db.timestamps import Timestamped


class BillRun(Timestamped):
    """The billing of a utility, or of one of its cycles, on one date."""

    class Status(models.TextChoices):
        RUNNING = "running"
        FINISHED = "finished"
        FAILED = "failed"
        UNDONE = "undone"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="bill_runs")
    cycle = models.ForeignKey(Cycle, models.PROTECT, null=True, blank=True, related_name="+")
    date = models.DateField("bill date")
    dry_run = models.BooleanField(default=False)
    make_pdfs = models.BooleanField("make PDFs", default=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.RUNNING)
    error = models.TextField(blank=True)
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    started_at = models.DateTimeField(auto_now_add=True)
    # When a job last got anything done. A run that stays quiet has lost its jobs.
    active_at = models.DateTimeField(auto_now_add=True)
    finished_at = models.DateTimeField(null=True)
    # How often it has been resumed without a person.
    retries = models.PositiveSmallIntegerField(default=0)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        name = "Dry run" if self.dry_run else "Run"
        return f"{name} {self.pk}, {self.date}"


class RunChunk(models.Model):
    """Accounts that are billed in one transaction. These rows, not the job queue, say what is left to do."""

    run = models.ForeignKey(BillRun, models.CASCADE, related_name="chunks")
    account_ids = models.JSONField()
    size = models.PositiveIntegerField()
    done = models.BooleanField(default=False)
    # By schedule: [bills, therms, charges]. A dry run stores nothing else.
    totals = models.JSONField(default=dict)
    # For each account that was held: [account id, account number, reason].
    held = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"{self.size} accounts"


class Hold(Timestamped):
    """Why an account's next bill cannot be issued. It clears when the cause is gone."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="holds")
    cause = models.CharField(max_length=12, choices=choices_of(Cause))
    reason = models.TextField()
    since = models.DateField()
    # The date of the latest run that met it.
    run_date = models.DateField()
    cleared_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "held account"
        constraints = [
            models.UniqueConstraint(fields=["account"], condition=models.Q(cleared_at=None), name="one_open_hold")
        ]

    def __str__(self) -> str:
        return f"Hold on {self.account.number}"
