"""Late charges. Each follows from the ledger as it stood on the last day to pay, and is put right if that changes."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import zip_longest

from django.db import connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.queries import lock_account
from billing.arrears.installments import InstallmentPlan, kept_plan
from billing.arrears.models import Lateness
from billing.arrears.queries import plans_of
from billing.bills.models import Bill
from billing.ledger.chart import GL
from billing.ledger.daily_tasks import DailyTask
from billing.ledger.items import Movement, replay
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, announce, charge, reversal_of, store
from billing.ledger.queries import as_movement, movements
from tariffs.models import Utility
from utilitybo.batches import grouped
from utilitybo.db import insert_rows
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, cents, total
from utilitybo.periods import DAY, add_months

Kind = Entry.Kind
NOT_IN_THE_BASE = frozenset(
    {Kind.LATE_CHARGE, Kind.RETURNED_CHECK_CHARGE, Kind.DEPOSIT_BILLED, Kind.AGENCY_FEE, Kind.OTHER_DEBT}
)


class UnableToWaive(Refusal):
    pass


def _with_bills(found: QuerySet[Lateness]) -> QuerySet[Lateness]:
    related = found.select_related("bill__cancellation", "charge").defer("bill__printed")
    return related.prefetch_related("charge__postings")


def _assess(
    utility: Utility, late: Lateness, entries: Sequence[Movement], plans: Sequence[InstallmentPlan], *, leads: bool
) -> Decimal:
    """Note what was unpaid, and return the charge. Of bills due together, the one that `leads` bears the arrears."""
    rules, bill = utility.rules.late_charges, late.bill
    position = replay(entries, late.date - DAY, last={Kind.OTHER_DEBT})
    late.unpaid = late.base = ZERO
    if (bill.cancellation and bill.cancellation.effective_on < late.date) or kept_plan(plans, position, late.date):
        return ZERO
    late.unpaid = position.open_of(bill.entry_id)
    if late.account.government:
        late.base = late.unpaid if rules.government and late.round else ZERO
        return cents(late.base * rules.government_share)
    late.base = late.unpaid
    if rules.base == "past_due" and leads:
        late.base += total(
            item.open
            for item in position.unpaid
            if item.is_past_due(late.date)
            and item.entry.kind not in NOT_IN_THE_BASE
            and (item.entry.kind, item.entry.due_on) != (Kind.BILL, bill.due_on)
        )
    return max(cents(late.base * rules.share), rules.at_least) if late.base else ZERO


def _reversal(late: Lateness, day: date, why: str) -> NewEntry:
    assert late.charge
    return reversal_of(
        late.charge,
        day=max(day, late.charge.date),
        kind=Kind.LATE_CHARGE_REVERSED,
        description=f"Late charge {why}",
        effective_on=late.date if why == "reversed" else day,
    )


def _as_corrected(account_ids: Collection[int]) -> dict[int, list[Movement]]:
    """The ledger, with each overcharge that has since been corrected counted at the right amount."""
    entries = movements(account_ids)
    corrected = Bill.objects.filter(account__in=account_ids, replaces__estimated=False)
    right: dict[int, Decimal] = {}
    for old, new, amount in corrected.order_by("-id").values_list("replaces__entry", "entry", "entry__amount"):
        right[old] = right.get(new, amount)  # The latest correction counts.
    for pk in account_ids if right else ():
        entries[pk] = [replace(each, amount=min(each.amount, right.get(each.id, each.amount))) for each in entries[pk]]
    return entries


def _judge(utility: Utility, lates: Sequence[Lateness]) -> list[Entry]:
    """Make each bill's late charge what the ledger says that it should be. An account's are taken oldest first."""
    by_account = grouped(sorted(lates, key=lambda late: (late.date, late.pk)), lambda late: late.account_id)
    entries, plans, posted = _as_corrected(by_account), plans_of(by_account), []
    leaders: dict[tuple[int, date], int] = {}
    for turn in zip_longest(*by_account.values()):
        changes: list[tuple[Lateness, NewEntry]] = []
        for late in filter(None, turn):
            pk, cancelled = late.account_id, late.bill.cancellation
            gone = cancelled is not None and cancelled.effective_on < late.date
            leads = not gone and leaders.setdefault((pk, late.date), late.pk) == late.pk
            amount = _assess(utility, late, entries[pk], plans[pk], leads=leads)
            # A waived charge stays waived, and one that a cancellation took back is not made again.
            settled = late.waiver_reason or (cancelled and late.next_on is None and not late.charge)
            if not settled and amount != (late.charge.amount if late.charge else ZERO):
                changes += [(late, _reversal(late, late.date, "reversed"))] if late.charge else []
                changes += [
                    (late, charge(pk, late.date, Kind.LATE_CHARGE, "Late charge", GL.LATE_CHARGES, amount))
                ] * bool(amount)
            late.next_on = None
        for (late, _), entry in zip(changes, store(utility, [new for _, new in changes]), strict=True):
            late.charge = entry if entry.kind == Kind.LATE_CHARGE else None
            entries[late.account_id].append(as_movement(entry))
            posted.append(entry)

    # A bill that proved wrong bears no late charge.
    wrong = [(late, late.bill.cancellation.effective_on) for late in lates if late.charge and late.bill.cancellation]
    posted += store(utility, [_reversal(late, day, "reversed") for late, day in wrong])
    for late, _ in wrong:
        late.charge = None
    _save(utility, lates)
    return posted


def _save(utility: Utility, lates: Sequence[Lateness]) -> None:
    on_time = {late.pk for late in lates if not (late.unpaid or late.base or late.charge)}
    Lateness.objects.filter(pk__in=on_time).update(next_on=None, unpaid=ZERO, base=ZERO, charge=None)
    Lateness.objects.bulk_update(
        [late for late in lates if late.pk not in on_time], ["next_on", "unpaid", "base", "charge"]
    )
    rules, again = utility.rules.late_charges, []
    for late in lates:
        if rules.government and late.account.government and late.unpaid:
            day = add_months(late.bill.due_on + timedelta(days=rules.government_grace_days + 1), late.round)
            again.append(Lateness(account=late.account, bill=late.bill, round=late.round + 1, date=day, next_on=day))
    Lateness.objects.bulk_create(again, ignore_conflicts=True)


def _charge_late_bills(utility: Utility, lates: list[Lateness], day: date) -> Counter[str]:
    posted = _judge(utility, lates)
    announce(utility, posted)
    return Counter({"late charge": sum(entry.kind == Kind.LATE_CHARGE for entry in posted)})


LATE_CHARGES = DailyTask(lambda: _with_bills(Lateness.objects.all()), _charge_late_bills)


def follow_entries(utility: Utility, entries: Sequence[Entry]) -> None:
    """Watch each new bill; and where an entry reaches back before a bill was judged, judge it again."""
    if issued := [entry for entry in entries if entry.kind == Kind.BILL]:
        bills = Bill.objects.filter(entry__in=issued).order_by("id").values_list("account", "id", "due_on")
        columns = ["account_id", "bill_id", "round", "date", "next_on", "unpaid", "base", "waiver_reason", "updated_at"]
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        insert_rows(Lateness, columns, [(pk, bill, 0, due + DAY, due + DAY, 0, 0, "", now) for pk, bill, due in bills])

    since: dict[int | None, date] = {}
    for entry in entries:
        if entry.kind not in (Kind.LATE_CHARGE, Kind.LATE_CHARGE_REVERSED):
            since[entry.account_id] = min(entry.effective_on, since.get(entry.account_id, date.max))
    cancelled = {entry.reverses_id for entry in entries if entry.kind == Kind.BILL_CANCELLED}
    for pk, first in Bill.objects.filter(entry__in=cancelled, estimated=False).values_list("account", "priced_on"):
        since[pk] = min(first, since[pk])
    reached = Q(date__gt=min(since.values(), default=date.max)) | Q(bill__entry__in=cancelled)
    judged = _with_bills(Lateness.objects.filter(reached, account__in=since, next_on=None)).select_related("account")
    if lates := [late for late in judged if late.date > since[late.account_id] or late.bill.entry_id in cancelled]:
        announce(utility, _judge(utility, lates))


@transaction.atomic
def waive_late_charge(*, late: Lateness, reason: str, day: date, by: User) -> Lateness:
    account = lock_account(late.account)
    late.refresh_from_db()
    if late.charge is None or not reason:
        raise UnableToWaive("Give the reason for the waiver." if late.charge else "This bill has no late charge.")
    entries = store(account.utility, [_reversal(late, max(day, late.date), "waived")], by=by)
    late.charge, late.waived_by, late.waiver_reason = None, by, reason
    late.save()
    announce(account.utility, entries)
    return late
