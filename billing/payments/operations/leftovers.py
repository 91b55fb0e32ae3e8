"""What becomes of a credit, or of a trifling balance, whenever balances change."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from billing.bills.models import Bill
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, charge, store
from billing.ledger.queries import balances
from billing.payments.events import refunds_queued
from billing.payments.models import Refund
from billing.payments.queries import written_off
from tariffs.models import Utility
from tariffs.vocabulary import PeriodKind
from utilitybo.db import update_rows
from utilitybo.money import ZERO

# Credits that are the customer's own money, and so are paid out unasked.
_REFUNDED = (Entry.Kind.DEPOSIT_APPLIED, Entry.Kind.BUDGET_SETTLED)


def tidy_balances(utility: Utility, entries: Sequence[Entry]) -> None:
    """Keep the refund queue true: a closed account's credit, and what is left of a returned deposit."""
    days = {entry.account_id: entry.date for entry in sorted(entries, key=lambda each: each.date) if entry.account_id}
    finals = Bill.objects.live().filter(account__in=days, account__ends__isnull=False, kind=PeriodKind.FINAL)
    closed = {pk: (ended, billed) for pk, ended, billed in finals.values_list("account", "ends", "date")}
    waiting = {each.account_id: each for each in Refund.objects.filter(account__in=days, status=Refund.Status.WAITING)}
    returned = {entry.account_id for entry in entries if entry.account_id and entry.kind in _REFUNDED}
    if not (concerned := closed.keys() | waiting.keys() | returned):
        return
    owed, lost, smallest = balances(concerned), written_off(closed), utility.rules.payments.smallest_balance
    ended = set(utility.accounts.filter(pk__in=concerned, ends__isnull=False).values_list("pk", flat=True))
    closing, new, before = [], [], {pk: (each.amount, each.deadline, each.status) for pk, each in waiting.items()}
    for pk in sorted(concerned):
        day = max(days[pk], closed[pk][1]) if pk in closed else days[pk]
        made = _close(pk, owed[pk], lost[pk], smallest, day) if pk in closed else []
        closing += made
        credit = max(-owed[pk] - sum(entry.amount for entry in made), ZERO)
        # An account that has ended waits for its final bill.
        payable = ZERO if credit < smallest or (pk in ended and pk not in closed) else credit
        deadline = _deadline(utility, *closed[pk]) if pk in closed else None
        if refund := waiting.get(pk):
            grows = pk in closed or pk in returned
            if amount := payable if grows else min(refund.amount, payable):
                refund.amount, refund.deadline = amount, deadline
            else:
                refund.status, refund.note = Refund.Status.DROPPED, "The credit went to the account's charges."
        elif payable:
            reason = "Credit after the final bill" if pk in closed else "Credit left from a deposit or a budget plan"
            new.append(Refund(account_id=pk, amount=payable, reason=reason, date=day, deadline=deadline))
    store(utility, closing)
    changed = [each for pk, each in waiting.items() if (each.amount, each.deadline, each.status) != before[pk]]
    update_rows(Refund, changed, ["amount", "deadline", "status", "note"])
    if Refund.objects.bulk_create(new):
        refunds_queued(utility=utility, refunds=new)


def _close(pk: int, owed: Decimal, lost: Decimal, smallest: Decimal, day: date) -> list[NewEntry]:
    """A credit first recovers what was written off. What is then too small to bill or refund is let go."""
    entries = []
    if (recovered := min(-owed, lost)) > 0:
        entries.append(charge(pk, day, Entry.Kind.RECOVERY, "Written-off debt recovered", GL.UNCOLLECTIBLE, recovered))
        owed += recovered
    if 0 < abs(owed) < smallest:
        entries.append(charge(pk, day, Entry.Kind.SMALL_BALANCE, "Small balance cleared", GL.OTHER_REVENUE, -owed))
    return entries


def _deadline(utility: Utility, ended: date, billed: date) -> date | None:
    rules = utility.rules
    if rules.payments.refund_days is not None:
        return ended + timedelta(days=rules.payments.refund_days)
    days = rules.payments.refund_working_days
    return None if days is None else rules.billing.working_days.after(billed, days)
