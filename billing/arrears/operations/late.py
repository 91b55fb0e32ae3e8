"""Posting late charges, and putting them right when the ledger behind them changes.

Each bill gets a `Lateness` when it is issued. The daily job judges it on its first late day, by `lateness.judge`.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import zip_longest

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.queries import lock_account
from billing.arrears.lateness import DueBill, LateVerdict, judge
from billing.arrears.models import Lateness
from billing.arrears.queries import plans_of
from billing.bills.models import Bill
from billing.ledger.chart import GL
from billing.ledger.daily_tasks import DailyTask
from billing.ledger.items import Movement
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, announce, charge, reversal_of, store
from billing.ledger.queries import as_movement, movements
from tariffs.models import Utility
from utilitybo.batches import grouped
from utilitybo.db import insert_rows
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO
from utilitybo.periods import DAY, add_months

Kind = Entry.Kind


class UnableToWaive(Refusal):
    pass


@dataclass(frozen=True)
class _Change:
    """An entry that makes or reverses one bill's late charge."""

    late: Lateness
    entry: NewEntry


def _with_bills(lates: QuerySet[Lateness]) -> QuerySet[Lateness]:
    related = lates.select_related("bill__cancellation", "charge").defer("bill__printed")
    return related.prefetch_related("charge__postings")


def _charge_late_bills(utility: Utility, lates: list[Lateness], day: date) -> Counter[str]:
    posted = _judge_and_store(utility, lates)
    announce(utility, posted)
    return Counter({"late charge": sum(entry.kind == Kind.LATE_CHARGE for entry in posted)})


LATE_CHARGES = DailyTask(waiting=lambda: _with_bills(Lateness.objects.all()), perform=_charge_late_bills)


def follow_entries(utility: Utility, entries: Sequence[Entry]) -> None:
    """Watch each new bill; and where an entry reaches back before a bill was judged, judge that bill again.

    So a payment that is dated in time but keyed later reverses the late charge (487).
    """
    _watch_new_bills(entries)
    lates = _reached_back_to(entries)
    if lates:
        announce(utility, _judge_and_store(utility, lates))


@transaction.atomic
def waive_late_charge(*, late: Lateness, reason: str, day: date, by: User) -> Lateness:
    """Reverse a late charge (487) for good. The bill still counts as paid late."""
    account = lock_account(late.account)
    late.refresh_from_db()
    if late.charge is None:
        raise UnableToWaive("This bill has no late charge.")
    if not reason:
        raise UnableToWaive("Give the reason for the waiver.")
    day = max(day, late.date)
    entries = store(account.utility, [_reversal(late, day, "Late charge waived", effective_on=day)], by=by)
    late.charge = None
    late.waived_by = by
    late.waiver_reason = reason
    late.save()
    announce(account.utility, entries)
    return late


def _watch_new_bills(entries: Sequence[Entry]) -> None:
    issued = [entry for entry in entries if entry.kind == Kind.BILL]
    if not issued:
        return
    bills = Bill.objects.filter(entry__in=issued).order_by("id").values_list("account", "id", "due_on")
    now = connection.ops.adapt_datetimefield_value(timezone.now())
    insert_rows(
        Lateness,
        ["account_id", "bill_id", "round", "date", "next_on", "unpaid", "base", "waiver_reason", "updated_at"],
        [(account_id, bill_id, 0, due + DAY, due + DAY, 0, 0, "", now) for account_id, bill_id, due in bills],
    )


def _reached_back_to(entries: Sequence[Entry]) -> list[Lateness]:
    """The judged bills whose verdict these entries may change: those late after them, and those that they cancel."""
    since: dict[int | None, date] = {}
    for entry in entries:
        if entry.kind not in (Kind.LATE_CHARGE, Kind.LATE_CHARGE_REVERSED):
            since[entry.account_id] = min(entry.effective_on, since.get(entry.account_id, date.max))
    canceled_ids = {entry.reverses_id for entry in entries if entry.kind == Kind.BILL_CANCELLED}
    wrong_bills = Bill.objects.filter(entry__in=canceled_ids, estimated=False)
    for account_id, first_issued in wrong_bills.values_list("account", "priced_on"):
        since[account_id] = min(first_issued, since[account_id])

    reached = Q(date__gt=min(since.values(), default=date.max)) | Q(bill__entry__in=canceled_ids)
    judged = _with_bills(Lateness.objects.filter(reached, account__in=since, next_on=None)).select_related("account")
    return [late for late in judged if late.date > since[late.account_id] or late.bill.entry_id in canceled_ids]


def _judge_and_store(utility: Utility, lates: Sequence[Lateness]) -> list[Entry]:
    """Make each bill's late charge what the ledger says that it should be, and give the entries that this took."""
    oldest_first = sorted(lates, key=lambda late: (late.date, late.pk))
    by_account = grouped(oldest_first, lambda late: late.account_id)
    ledgers = _ledgers_as_corrected(by_account)
    plans = plans_of(by_account)
    bearers = _bearers_of_arrears(oldest_first)

    posted = []
    # One bill's charge is in the ledger that judges the next, so every account's first bill goes before any's second.
    for turn in zip_longest(*by_account.values()):
        changes = []
        for late in filter(None, turn):
            verdict = LateVerdict()
            if not _was_canceled_in_time(late):
                bill = _due_bill(late, bears_arrears=late.pk in bearers)
                verdict = judge(bill, ledgers[late.account_id], plans[late.account_id], utility.rules.late_charges)
            changes += _changes_for(late, verdict.charge)
            late.unpaid = verdict.unpaid
            late.base = verdict.base
            late.next_on = None
        entries = _store_changes(utility, changes)
        for change, entry in zip(changes, entries, strict=True):
            ledgers[change.late.account_id].append(as_movement(entry))
        posted += entries

    posted += _store_changes(utility, _reversals_for_canceled_bills(lates))
    _save_verdicts(lates)
    _watch_government_bills(utility, lates)
    return posted


def _ledgers_as_corrected(account_ids: Collection[int]) -> dict[int, list[Movement]]:
    """Each account's entries, with an overcharge that has since been corrected counted at the right amount."""
    ledgers = movements(account_ids)
    corrected = Bill.objects.filter(account__in=account_ids, replaces__estimated=False)
    right_amounts: dict[int, Decimal] = {}
    for old_id, new_id, amount in corrected.order_by("-id").values_list("replaces__entry", "entry", "entry__amount"):
        right_amounts[old_id] = right_amounts.get(new_id, amount)  # The latest correction counts.
    for entries in ledgers.values():
        for place, entry in enumerate(entries):
            if entry.id in right_amounts:
                entries[place] = replace(entry, amount=min(entry.amount, right_amounts[entry.id]))
    return ledgers


def _was_canceled_in_time(late: Lateness) -> bool:
    cancellation = late.bill.cancellation
    return cancellation is not None and cancellation.effective_on < late.date


def _bearers_of_arrears(oldest_first: Sequence[Lateness]) -> set[int]:
    """The id of the first of each account's bills that are late on one day."""
    firsts: dict[tuple[int, date], int] = {}
    for late in oldest_first:
        if not _was_canceled_in_time(late):
            firsts.setdefault((late.account_id, late.date), late.pk)
    return set(firsts.values())


def _due_bill(late: Lateness, *, bears_arrears: bool) -> DueBill:
    return DueBill(
        entry_id=late.bill.entry_id,
        due_on=late.bill.due_on,
        late_on=late.date,
        government=late.account.government,
        round=late.round,
        bears_arrears=bears_arrears,
    )


def _changes_for(late: Lateness, amount: Decimal) -> list[_Change]:
    """What it takes to make a bill's late charge this amount."""
    # A waived charge stays waived, and one that a cancellation took back is not made again.
    taken_back = late.bill.cancellation_id and late.next_on is None and not late.charge
    standing = late.charge.amount if late.charge else ZERO
    if late.waiver_reason or taken_back or amount == standing:
        return []
    changes = []
    if late.charge:
        changes.append(_Change(late, _reversal(late, late.date, "Late charge reversed", effective_on=late.date)))
    if amount:
        new = charge(late.account_id, late.date, Kind.LATE_CHARGE, "Late charge", GL.LATE_CHARGES, amount)
        changes.append(_Change(late, new))
    return changes


def _reversals_for_canceled_bills(lates: Sequence[Lateness]) -> list[_Change]:
    """A bill that proved wrong bears no late charge."""
    changes = []
    for late in lates:
        if late.charge and late.bill.cancellation:
            day = late.bill.cancellation.effective_on
            changes.append(_Change(late, _reversal(late, day, "Late charge reversed", effective_on=late.date)))
    return changes


def _reversal(late: Lateness, day: date, description: str, *, effective_on: date) -> NewEntry:
    assert late.charge
    return reversal_of(
        late.charge,
        day=max(day, late.charge.date),
        kind=Kind.LATE_CHARGE_REVERSED,
        description=description,
        effective_on=effective_on,
    )


def _store_changes(utility: Utility, changes: Sequence[_Change]) -> list[Entry]:
    entries = store(utility, [change.entry for change in changes])
    for change, entry in zip(changes, entries, strict=True):
        change.late.charge = entry if entry.kind == Kind.LATE_CHARGE else None
    return entries


def _save_verdicts(lates: Sequence[Lateness]) -> None:
    # Most bills are paid in time, and one statement does for all of those.
    on_time = {late.pk for late in lates if not (late.unpaid or late.base or late.charge)}
    Lateness.objects.filter(pk__in=on_time).update(next_on=None, unpaid=ZERO, base=ZERO, charge=None)
    others = [late for late in lates if late.pk not in on_time]
    Lateness.objects.bulk_update(others, ["next_on", "unpaid", "base", "charge"])


def _watch_government_bills(utility: Utility, lates: Sequence[Lateness]) -> None:
    """Where a utility charges government accounts, an unpaid bill of theirs is judged again each month."""
    rules = utility.rules.late_charges
    next_rounds = []
    for late in lates:
        if rules.government and late.account.government and late.unpaid:
            grace_ends = late.bill.due_on + timedelta(days=rules.government_grace_days + 1)
            day = add_months(grace_ends, late.round)
            next_rounds.append(
                Lateness(account=late.account, bill=late.bill, round=late.round + 1, date=day, next_on=day)
            )
    Lateness.objects.bulk_create(next_rounds, ignore_conflicts=True)
