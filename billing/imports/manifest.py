"""What an import stored, kept with it so that it can be undone."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from django.conf import settings

from utilitybo.batches import in_batches


@dataclass
class Manifest:
    # The ids of its records, in runs of [first, last]. New records are numbered in order, so a large file has few.
    runs: list[list[int]] = field(default_factory=list)
    # Whatever else its kind needs, such as the figures that it overwrote.
    details: dict[str, Any] = field(default_factory=dict)

    def add(self, record_ids: Iterable[int]) -> None:
        for record_id in sorted(record_ids):
            if self.runs and self.runs[-1][1] + 1 == record_id:
                self.runs[-1][1] = record_id
            else:
                self.runs.append([record_id, record_id])

    def ids(self) -> Iterator[int]:
        for first, last in self.runs:
            yield from range(first, last + 1)

    def batches(self) -> Iterator[list[int]]:
        return in_batches(self.ids(), settings.BATCH_SIZE)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)
