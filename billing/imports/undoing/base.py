"""What each kind's undoing is told, and what it tells."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from billing.imports.manifest import Manifest
from billing.imports.models import ImportBatch
from tariffs.models import Utility
from utilitybo.errors import Refusal
from utilitybo.models import User


class UnableToUndoImport(Refusal):
    pass


@dataclass
class Undoing:
    batch: ImportBatch
    manifest: Manifest
    reason: str
    today: date
    by: User | None
    # Leave the accounts or advances that have been used since, and undo the rest.
    keep_used: bool = False

    # The day from which each account that was reached is out of date, by its id.
    out_of_date: dict[int, date] = field(default_factory=dict)
    # Whether those accounts' bills may be wrong, so that no more may be issued until they are restated.
    holds_billing: bool = False
    # What was not undone, and why.
    notes: list[str] = field(default_factory=list)

    @property
    def utility(self) -> Utility:
        return self.batch.utility

    def mark(self, first_days: Mapping[int, date]) -> None:
        for account_id, day in first_days.items():
            self.out_of_date[account_id] = min(day, self.out_of_date.get(account_id, day))
