"""What must leave the database exactly when its transaction commits: stored with it, sent after, and tried again."""

import logging
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import models
from django.db.models import F, QuerySet
from django.utils import timezone

from utilitybo import jobs
from utilitybo.errors import Refusal

logger = logging.getLogger(__name__)
MOST_ATTEMPTS = 12
# Long enough for one attempt, after which a worker that died is taken to have failed.
_LEASE = timedelta(minutes=5)
_A_JOB_LASTS = timedelta(minutes=2)


class Outgoing(models.Model):
    created_at = models.DateTimeField(auto_now_add=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_at = models.DateTimeField("next attempt", null=True, default=timezone.now, db_index=True)
    sent_at = models.DateTimeField(null=True)
    error = models.CharField("last error", max_length=300, blank=True)

    class Meta:
        abstract = True

    @property
    def standing(self) -> str:
        return "Sent" if self.sent_at else "Waiting" if self.next_at else "Failed"


def send_waiting(records: QuerySet[Any], send: Callable[[Any], None], *, lease: timedelta | None = _LEASE) -> bool:
    """Send what is due, and say whether any is left. With no lease, an attempt that is cut off is not repeated."""
    stop = timezone.now() + _A_JOB_LASTS
    while (now := timezone.now()) < stop:
        if (record := records.filter(next_at__lte=now).order_by("next_at", "id").first()) is None:
            return False
        same = records.filter(pk=record.pk)
        if not same.filter(attempts=record.attempts).update(attempts=F("attempts") + 1, next_at=lease and now + lease):
            continue  # Another job has it.
        try:
            send(record)
        except Exception as error:
            logger.warning("%s was not sent: %r", record, error)
            again = now + timedelta(minutes=2**record.attempts) if record.attempts + 1 < MOST_ATTEMPTS else None
            same.update(next_at=again, error=(str(error) or repr(error))[:300])
        else:
            same.update(next_at=None, sent_at=timezone.now(), error="")
    return True


def send_again(*, record: Outgoing, task: str) -> None:
    if record.sent_at:
        raise Refusal("It has been sent.")
    record.attempts, record.next_at = 0, timezone.now()
    record.save()
    jobs.enqueue(task)
