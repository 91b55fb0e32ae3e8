"""What `verify` asks of the ledger. Each check yields a sentence for every difference."""

from collections.abc import Iterator

from django.db.models import F, Q, Sum

from billing.ledger.chart import GL
from billing.ledger.models import Entry, Posting
from billing.ledger.queries import trial_balance
from tariffs.models import Utility
from utilitybo.db import Cents, sum_of


def _side(side: str, prefix: str = "postings__") -> Cents:
    return sum_of(f"{prefix}amount", Q(**{f"{prefix}{side}": GL.RECEIVABLE}))


def entries_balance(utility: Utility) -> Iterator[str]:
    """Every entry balances, and says what its postings do."""
    postings = Posting.objects.filter(entry__utility=utility)
    for posting in postings.exclude(debit__in=GL.values, credit__in=GL.values, amount__gt=0):
        yield f"Entry {posting.entry_id} has a posting that is not a debit and a credit on the chart: {posting}."
    entries = Entry.objects.filter(utility=utility).annotate(posted=Cents(_side("debit") - _side("credit")))
    for entry in entries.exclude(posted=F("amount")):
        yield f"Entry {entry.pk} changes its account by {entry.amount}, but posts {entry.posted} to receivables."


def reversals_negate(utility: Utility) -> Iterator[str]:
    """Every reversal is the exact opposite of what it reverses."""
    reversals = Entry.objects.filter(utility=utility, reverses__isnull=False).select_related("reverses")
    for entry in reversals.prefetch_related("postings", "reverses__postings").iterator(chunk_size=1000):
        assert entry.reverses
        undone = sorted((p.credit, p.debit, p.amount) for p in entry.postings.all())
        if undone != sorted((p.debit, p.credit, p.amount) for p in entry.reverses.postings.all()):
            yield f"Entry {entry.pk} is not the opposite of entry {entry.reverses_id}, which it reverses."


def receivables_agree(utility: Utility) -> Iterator[str]:
    """Receivables equal the accounts' balances."""
    control = trial_balance(utility)[GL.RECEIVABLE].balance
    owed = Entry.objects.filter(account__utility=utility).aggregate(owed=Cents(Sum("amount")))["owed"]
    if control != owed:
        yield f"Receivables ({GL.RECEIVABLE}) are {control}, but the accounts' balances add up to {owed}."
