"""What `verify` asks of transportation."""

from collections.abc import Iterator

from billing.ledger.chart import GL
from billing.ledger.queries import trial_balance
from tariffs.models import Utility


def balancing_keeps_nothing(utility: Utility) -> Iterator[str]:
    """The operational balancing account is empty."""
    balance = trial_balance(utility)[GL.BALANCING].balance
    if balance:
        yield f"{GL.BALANCING.label} ({GL.BALANCING}) has {balance}, which should all have been passed on."
