"""Changes to an account that billing acts on. `billing/follow_ups.py` lists what follows each."""

from typing import Protocol

from accounts.corrections import Restatement
from accounts.models import Account
from utilitybo.follow_ups import steps_of
from utilitybo.models import User


class AfterServiceEnds(Protocol):
    def __call__(self, *, account: Account, by: User | None) -> object: ...


def service_ended(*, account: Account, by: User | None) -> None:
    """Call this when an account's service has ended, before its final bill is issued."""
    for step in steps_of("AFTER_SERVICE_ENDS"):
        step(account=account, by=by)


class AfterCorrection(Protocol):
    def __call__(self, *, account: Account, by: User | None) -> object: ...


def account_corrected(*, account: Account, by: User | None) -> None:
    """Call this when one account has just been marked as out of date."""
    for step in steps_of("AFTER_CORRECTION"):
        step(account=account, by=by)


class RestatingStep(Protocol):
    def __call__(self, restatement: Restatement, /) -> object: ...


def restate(restatement: Restatement) -> None:
    """Take some locked accounts through every step of restating."""
    for step in steps_of("RESTATING"):
        step(restatement)
