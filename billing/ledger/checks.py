"""What `verify` asks of the ledger. Each check yields a sentence for every difference."""

from collections.abc import Iterator

from django.conf import settings
from django.db.models import F, Q, Sum

from billing.ledger.chart import GL
from billing.ledger.models import Entry, Posting
from billing.ledger.queries import trial_balance
from tariffs.models import Utility
from utilitybo.db import Cents, sum_of


def entries_balance(utility: Utility) -> Iterator[str]:
    """Every entry balances, and says what its postings do."""
    postings = Posting.objects.filter(entry__utility=utility)
    for posting in postings.exclude(debit__in=GL.values, credit__in=GL.values, amount__gt=0):
        yield f"Entry {posting.entry_id} has a posting that is not a debit and a credit on the chart: {posting}."
    debited = sum_of("postings__amount", Q(postings__debit=GL.RECEIVABLE))
    credited = sum_of("postings__amount", Q(postings__credit=GL.RECEIVABLE))
    entries = Entry.objects.filter(utility=utility).annotate(posted=Cents(debited - credited))
    for entry in entries.exclude(posted=F("amount")):
        yield f"Entry {entry.pk} changes its account by {entry.amount}, but posts {entry.posted} to receivables."


def reversals_negate(utility: Utility) -> Iterator[str]:
    """Every reversal is the exact opposite of what it reverses."""
    reversals = Entry.objects.filter(utility=utility, reverses__isnull=False).select_related("reverses")
    for entry in reversals.prefetch_related("postings", "reverses__postings").iterator(settings.BATCH_SIZE):
        assert entry.reverses
        original = [(posting.debit, posting.credit, posting.amount) for posting in entry.reverses.postings.all()]
        turned_back = [(posting.credit, posting.debit, posting.amount) for posting in entry.postings.all()]
        if sorted(turned_back) != sorted(original):
            yield f"Entry {entry.pk} is not the opposite of entry {entry.reverses_id}, which it reverses."


def receivables_agree(utility: Utility) -> Iterator[str]:
    """Receivables equal the accounts' balances."""
    control = trial_balance(utility)[GL.RECEIVABLE].balance
    owed = Entry.objects.filter(account__utility=utility).aggregate(owed=Cents(Sum("amount")))["owed"]
    if control != owed:
        yield f"Receivables ({GL.RECEIVABLE}) are {control}, but the accounts' balances add up to {owed}."
