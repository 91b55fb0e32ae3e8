"""restate_debits"""

from collections.abc import Sequence

from accounts.corrections import Restatement
from billing.ledger.models import Entry
from tariffs.models import Utility


def restate_debits(restatement: Restatement) -> None:
    """To be written."""


def drop_debits_of_canceled_bills(utility: Utility, entries: Sequence[Entry]) -> None:
    """To be written."""
