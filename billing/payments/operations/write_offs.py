"""Keeping what was written off, and what was recovered of it, true to a ledger that has been corrected."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal
from operator import attrgetter

from accounts.models import Account
from billing.ledger.chart import GL
from billing.ledger.items import Movement, standing
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, charge, post
from billing.ledger.queries import movements
from billing.payments.hindsight import closed_debt_on
from billing.payments.operations.reversals import negation_of
from tariffs.models import Utility
from utilitybo.batches import grouped
from utilitybo.money import ZERO, total

Kind = Entry.Kind


def fit_write_offs(utility: Utility, account_ids: Collection[int]) -> None:
    """Reverse the part of a write-off (144) that was never owed, and a recovery whose payment no longer stands.

    A write-off never grows past what staff wrote off, and none stands on an account that is open again.
    """
    entries = Entry.objects.filter(account__in=account_ids, kind__in=(Kind.WRITE_OFF, Kind.RECOVERY), reverses=None)
    with_postings = entries.select_related("account").prefetch_related("postings").order_by("id")
    by_account = grouped(with_postings, attrgetter("account"))
    if not by_account:
        return
    ledgers = movements([account.pk for account in by_account])
    changes = []
    for account, its_entries in by_account.items():
        changes += _changes_for(account, its_entries, standing(ledgers[account.pk]))
    post(utility, changes)


def _changes_for(account: Account, entries: Sequence[Entry], ledger: Sequence[Movement]) -> list[NewEntry]:
    """`entries` are the account's write-offs and recoveries, reversed or not. `ledger` is what stands."""
    standing_ids = {movement.id for movement in ledger}
    others = [movement for movement in ledger if movement.kind not in (Kind.WRITE_OFF, Kind.SMALL_BALANCE)]
    write_offs = [entry for entry in entries if entry.kind == Kind.WRITE_OFF]

    changes = []
    written_off = ZERO
    for day, versions in sorted(grouped(write_offs, attrgetter("effective_on")).items()):
        original = versions[0]
        owed = closed_debt_on(day, others, posted_before=original.pk) - written_off if account.ends else ZERO
        stands = [version for version in versions if version.pk in standing_ids]
        amount_standing = -total(version.amount for version in stands)
        amount = max(min(owed, max(-original.amount, amount_standing)), ZERO)
        written_off += amount
        if amount != amount_standing:
            changes += [negation_of(version) for version in stands]
            changes += _write_off_again(original, amount)

    # `tidy_balances` then recovers afresh whatever credit there is.
    recoveries = [entry for entry in entries if entry.kind == Kind.RECOVERY and entry.pk in standing_ids]
    recovered = total(recovery.amount for recovery in recoveries)
    if recoveries and recovered > min(written_off, _credited_since(write_offs[0], others)):
        changes += [negation_of(recovery) for recovery in recoveries]
    return changes


def _write_off_again(original: Entry, amount: Decimal) -> list[NewEntry]:
    if not amount:
        return []
    assert original.account_id
    new = charge(original.account_id, original.date, Kind.WRITE_OFF, original.description, GL.UNCOLLECTIBLE, -amount)
    return [replace(new, effective_on=original.effective_on)]


def _credited_since(write_off: Entry, ledger: Sequence[Movement]) -> Decimal:
    later = [
        entry for entry in ledger if entry.origin_id > write_off.pk and entry.effective_on >= write_off.effective_on
    ]
    return -total(entry.amount for entry in later if entry.amount < 0)
