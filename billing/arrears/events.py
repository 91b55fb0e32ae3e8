"""Changes to a customer's credit history that other apps act on. `billing/follow_ups.py` lists what follows each."""

from collections.abc import Mapping
from datetime import date
from typing import Protocol

from utilitybo.follow_ups import steps_of


class AfterHistoryChanges(Protocol):
    def __call__(self, *, changed_on: Mapping[int, date]) -> object: ...


def credit_history_changed(*, changed_on: Mapping[int, date]) -> None:
    """Call this when a mark was added or removed without a posting. `changed_on` is by account id."""
    for step in steps_of("AFTER_CREDIT_HISTORY_CHANGES"):
        step(changed_on=changed_on)
