"""Changing a balance by hand."""

from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Account
from accounts.queries import agreement_on, lock_account
from billing.bills.posting import ledger_account_for
from billing.corrections.models import Adjustment
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from tariffs.vocabulary import Kind
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import check_amount, total

Status = Adjustment.Status


class UnableToAdjust(Refusal):
    pass


def _post(adjustment: Adjustment, day: date, by: User) -> Adjustment:
    account = adjustment.account
    revenue = ledger_account_for(Kind.DISTRIBUTION, account, agreement_on(account, day).supply)
    words, kind = f"Adjustment: {adjustment.reason}", Entry.Kind.ADJUSTMENT
    due = {"due_on": account.due_date(day)} if adjustment.amount > 0 else {}
    [adjustment.entry] = post(
        account.utility, [charge(account.pk, day, kind, words, revenue, adjustment.amount, **due)], by=by
    )
    adjustment.status = Status.POSTED
    adjustment.save()
    return adjustment


@transaction.atomic
def adjust_account(*, account: Account, amount: Decimal, reason: str, day: date, by: User) -> Adjustment:
    """A negative amount is a credit. It waits for a second person if the day's adjustments pass the limit."""
    account = lock_account(account)
    check_amount(abs(amount))
    if not reason.strip():
        raise UnableToAdjust("An adjustment needs a reason.")
    earlier = account.adjustments.filter(date=day, status=Status.POSTED, decided_by=None).values_list(
        "amount", flat=True
    )
    unwatched = total(map(abs, earlier)) + abs(amount)
    adjustment = account.adjustments.create(date=day, amount=amount, reason=reason, requested_by=by)
    return adjustment if unwatched > account.utility.rules.corrections.adjustment_limit else _post(adjustment, day, by)


def _decide(adjustment: Adjustment, by: User) -> Adjustment:
    lock_account(adjustment.account)
    adjustment = Adjustment.objects.get(pk=adjustment.pk)
    if adjustment.status != Status.WAITING:
        raise UnableToAdjust(f"This adjustment is already {adjustment.status}.")
    adjustment.decided_by = by
    return adjustment


@transaction.atomic
def approve_adjustment(*, adjustment: Adjustment, day: date, by: User) -> Adjustment:
    if by.pk == adjustment.requested_by_id:
        raise UnableToAdjust("You asked for this adjustment, so someone else must approve it.")
    return _post(_decide(adjustment, by), max(day, adjustment.date), by)


@transaction.atomic
def decline_adjustment(*, adjustment: Adjustment, reason: str, by: User) -> Adjustment:
    adjustment = _decide(adjustment, by)
    adjustment.status, adjustment.note = Status.DECLINED, reason
    adjustment.save()
    return adjustment
