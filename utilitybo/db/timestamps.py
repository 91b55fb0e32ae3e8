"""When each record last changed, so that a program can ask for what is new."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self

from django.db import models
from django.utils import timezone


class TimestampedQuerySet(models.QuerySet[Any]):
    def update(self, **values: Any) -> int:
        values.setdefault("updated_at", timezone.now())
        return super().update(**values)


class Timestamped(models.Model):
    """Keeps `updated_at` true through a queryset's `update` too, which `auto_now` does not."""

    updated_at = models.DateTimeField(default=timezone.now, editable=False)

    objects: ClassVar[models.Manager[Self]] = TimestampedQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, update_fields: Iterable[str] | None = None, **options: Any) -> None:
        self.updated_at = timezone.now()
        if update_fields:
            update_fields = {*update_fields, "updated_at"}
        super().save(*args, update_fields=update_fields, **options)
