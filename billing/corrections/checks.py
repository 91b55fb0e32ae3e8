"""What `verify` asks of the bills against the facts: the reads, and the prices.

An account that is marked as out of date is known to differ, and a bill that an earlier version issued has no such mark
to go by, so both are passed over.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from django.conf import settings
from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet, Window
from django.db.models.functions import Lag
from django.utils import timezone

from accounts.corrections import Restatement
from accounts.models import Read
from billing.bills.models import Bill, BillUsage
from billing.bills.planning import Basis
from billing.bills.planning.outdated import contradictions
from billing.bills.revising import AccountRevision, revise_bills
from tariffs.models import Utility
from utilitybo.batches import in_batches
from utilitybo.periods import add_months

# How many accounts are priced again, and for how long back.
SAMPLE_ACCOUNTS = 200
SAMPLE_MONTHS = 12


def _checked_bills(utility: Utility) -> QuerySet[Bill]:
    return Bill.objects.live().filter(utility=utility, government__isnull=False, account__out_of_date=None)


def reads_agree(utility: Utility) -> Iterator[str]:
    """Each live bill's reads are the accepted ones, and join the next bill's."""
    suspects = _with_other_reads(utility) | _with_reads_that_do_not_join(utility)
    for account_ids in in_batches(sorted(suspects), settings.BATCH_SIZE):
        for revision in _revisions(utility, account_ids, since=date.min):
            # A bill that is too old to rebill stays on the read that it had.
            if revision.is_wrong:
                yield from _contradictions(revision)


def _with_other_reads(utility: Utility) -> set[int]:
    """The accounts that have a bill on a read that is not the accepted one, or that lies outside their service."""
    accepted = Read.objects.filter(installation=OuterRef("installation"), status=Read.Status.ACCEPTED)
    closes_on_a_read = Exists(accepted.filter(date=OuterRef("ends"), reading=OuterRef("end_reading")))
    opens_on_a_read = Exists(accepted.filter(date=OuterRef("starts"), reading=OuterRef("start_reading")))
    wrong_closing = Q(~closes_on_a_read, basis__in=(Basis.ACTUAL, Basis.CUSTOMER))
    wrong_opening = Q(~opens_on_a_read, starts__lte=F("installation__starts"))
    other_register = ~Q(
        dials=F("installation__dials"), unit=F("installation__unit"), pressure_factor=F("installation__pressure_factor")
    )
    after_removal = Q(ends__gt=F("installation__ends"))
    usage = BillUsage.objects.filter(bill__in=_checked_bills(utility))
    wrong = usage.filter(wrong_closing | wrong_opening | other_register | after_removal)
    return set(wrong.values_list("bill__account", flat=True))


def _with_reads_that_do_not_join(utility: Utility) -> set[int]:
    usage = BillUsage.objects.filter(bill__in=_checked_bills(utility))
    chained = usage.annotate(last_reading=Window(Lag("end_reading"), partition_by="installation", order_by="starts"))
    account_ids = set()
    for account_id, reading, last_reading in chained.values_list("bill__account", "start_reading", "last_reading"):
        if last_reading not in (None, reading):
            account_ids.add(account_id)
    return account_ids


def _contradictions(revision: AccountRevision) -> Iterator[str]:
    facts = revision.inputs.situation
    for place, bill in enumerate(facts.bills):
        for contradiction in contradictions(facts, facts.bills[:place], bill):
            yield f"On account {revision.inputs.account.number}'s bill for {bill.period}, {contradiction}."


def bills_reprice(utility: Utility) -> Iterator[str]:
    """A sample of bills comes to the same amounts when it is priced again, or is marked as out of date."""
    bills = _checked_bills(utility)
    latest = bills.aggregate(closing=Max("ends"), id=Max("pk"))
    if latest["closing"] is None:
        return
    since = add_months(latest["closing"], -SAMPLE_MONTHS)
    account_ids = sorted(set(bills.filter(ends__gte=since).values_list("account", flat=True)))
    # The sample is spread over all accounts, and moves on with each new bill.
    step = -(-len(account_ids) // SAMPLE_ACCOUNTS)
    sample = account_ids[latest["id"] % step :: step]

    for revision in _revisions(utility, sample, since):
        for change in revision.bills:
            if change.old is None or change.old.government is None or change.is_remeasured:
                continue
            if change.new is None:
                yield f"{change.old} cannot be priced again. {change.left_because}"
            elif not change.left_because:
                yield f"{change.old} has other lines when it is priced again, which come to {change.new.priced.total}."


def _revisions(utility: Utility, account_ids: Sequence[int], since: date) -> list[AccountRevision]:
    """What a rebill would do today. Nothing is locked, as `verify` reads the books as of one moment."""
    accounts = utility.accounts.select_related("premise__jurisdiction").in_bulk(account_ids)
    first_days = {account_id: max(since, account.starts) for account_id, account in accounts.items()}
    return revise_bills(Restatement(utility, accounts, first_days, day=timezone.localdate(), reasons={}))
