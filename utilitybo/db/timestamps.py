"""When each record last changed, so that a program can ask for what is new."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self

from django.db import models
from django.utils import timezone


class TimestampedQuerySet(models.QuerySet[Any]):
    def update(self, **values: Any) -> int:
        return super().update(**{"updated_at": timezone.now()} | values)


class Timestamped(models.Model):
    updated_at = models.DateTimeField(default=timezone.now, editable=False)

    objects: ClassVar[models.Manager[Self]] = TimestampedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, update_fields: Iterable[str] | None = None, **options: Any) -> None:
        self.updated_at = timezone.now()
        super().save(*args, update_fields=update_fields and {*update_fields, "updated_at"}, **options)
