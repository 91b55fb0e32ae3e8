"""Postings, which other apps act on. `billing/follow_ups.py` lists what follows each."""

from collections.abc import Sequence
from typing import Protocol

from billing.ledger.models import Entry
from tariffs.models import Utility
from utilitybo.follow_ups import steps_of


class AfterPosting(Protocol):
    def __call__(self, *, utility: Utility, entries: Sequence[Entry]) -> object: ...


def entries_posted(*, utility: Utility, entries: Sequence[Entry]) -> None:
    """Call this when balances have changed, while their accounts are still locked."""
    for step in steps_of("AFTER_POSTING"):
        step(utility=utility, entries=entries)
