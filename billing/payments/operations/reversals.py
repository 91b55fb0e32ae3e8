"""Taking back an entry that a correction shows should never have been posted."""

from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, reversal_of


def negation_of(entry: Entry) -> NewEntry:
    """A reversal under the same kind and dates, so that the totals of each kind and day are as if neither stood."""
    return reversal_of(
        entry,
        day=entry.date,
        kind=entry.kind,
        description=f"{entry.description}: reversed",
        effective_on=entry.effective_on,
    )
