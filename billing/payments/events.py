"""Refunds, which other apps act on. `billing/follow_ups.py` lists what follows each."""

from collections.abc import Sequence
from typing import Protocol

from django.db.models import Model

from tariffs.models import Utility
from utilitybo.follow_ups import steps_of


class AfterRefundsQueue(Protocol):
    def __call__(self, *, utility: Utility, refunds: Sequence[Model]) -> object: ...


def refunds_queued(*, utility: Utility, refunds: Sequence[Model]) -> None:
    """Call this when refunds, of an account's credit or of a project's advance, begin to wait for approval."""
    for step in steps_of("AFTER_REFUNDS_ARE_QUEUED"):
        step(utility=utility, refunds=refunds)
