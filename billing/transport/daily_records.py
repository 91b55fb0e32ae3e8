"""Storing daily figures that may correct earlier ones. The change log keeps what a correction replaces."""

from collections.abc import Hashable, Mapping
from typing import Any, Generic, TypeVar

from simple_history.utils import bulk_create_with_history, bulk_update_with_history

from billing.transport.models import IndexPrice, PoolDay
from utilitybo.batches import Outcome
from utilitybo.models import User

Record = TypeVar("Record", PoolDay, IndexPrice)


class DailyRecords(Generic[Record]):
    """Gas days or index prices, which take many rows' figures and are then saved together."""

    def __init__(self, model: type[Record], stored: Mapping[Any, Record]) -> None:
        self._model: type[Record] = model
        self._records: dict[Hashable, Record] = dict(stored)
        self._changed: dict[Hashable, Record] = {}
        self._changed_fields: set[str] = set()

    def enter(self, key: Hashable, values: Mapping[str, Any]) -> Outcome[Record]:
        """Give the record with this key these values, making it if there is none. Its other fields stay as they are."""
        is_new = key not in self._records
        record = self._records.setdefault(key, self._model())
        if not is_new and all(getattr(record, name) == value for name, value in values.items()):
            return Outcome(record, stored=False)
        if key in self._changed:
            return Outcome(problem=f"{record} is given twice, with different figures.")

        for name, value in values.items():
            setattr(record, name, value)
        self._changed[key] = record
        self._changed_fields.update(values)
        return Outcome(record, stored=True)

    def save(self, by: User | None) -> None:
        corrected = [record for record in self._changed.values() if record.pk]
        new = [record for record in self._changed.values() if not record.pk]
        if corrected:
            bulk_update_with_history(corrected, self._model, list(self._changed_fields), default_user=by)
        bulk_create_with_history(new, self._model, default_user=by)
