from django.conf import settings
from django.db import models

from tariffs.models import Utility
from utilitybo.stamps import Stamped


class ImportBatch(Stamped):
    """A file that was brought in: by whom, and what came of it. An upload is checked first, and then confirmed."""

    class Status(models.TextChoices):
        CHECKING = "checking"
        READY = "ready", "Ready to import"
        IMPORTING = "importing"
        IMPORTED = "imported"
        REFUSED = "refused"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="import_batches")
    kind = models.CharField(max_length=20)
    name = models.CharField("file", max_length=255)
    file = models.FileField(upload_to="imports/%Y/%m", max_length=200)
    # Field to header, and field to its one value.
    mapping = models.JSONField(default=dict)
    constants = models.JSONField(default=dict)
    skip_bad = models.BooleanField(default=False)
    status = models.CharField(max_length=10, choices=Status, default=Status.CHECKING)
    error = models.TextField(blank=True)
    read = models.PositiveIntegerField(default=0)
    stored = models.PositiveIntegerField(default=0)
    skipped = models.PositiveIntegerField(default=0)
    rejected = models.PositiveIntegerField(default=0)
    # [line, cause]
    problems = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    # Nobody, at the command line.
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = "import"

    def __str__(self) -> str:
        return self.name

    @property
    def is_busy(self) -> bool:
        return self.status in (self.Status.CHECKING, self.Status.IMPORTING)
