"""Recalculating a deposit, and asking for more."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction

from accounts.models import Account
from accounts.queries import lock_account
from billing.bills.models import Bill
from billing.deposits import queries
from billing.deposits.models import Deposit, Reassessment, Transaction
from billing.deposits.operations.holding import return_deposits
from billing.deposits.operations.taking import add_deposits, check_within_required, schedule_reviews
from billing.ledger.daily_tasks import DailyTask
from billing.letters.models import Letter
from billing.letters.writing import letter
from tariffs.models import Utility
from utilitybo.db import sum_of, update_rows
from utilitybo.errors import Refusal, listed
from utilitybo.models import User
from utilitybo.money import ZERO, dollars

Status = Reassessment.Status


class UnableToReassess(Refusal):
    pass


def _working(required: queries.Required, covered: Decimal) -> list[list[str]]:
    return [*required.working, ["Already given", "", dollars(covered)]]


def _attend(utility: Utility, reviews: list[Reassessment], day: date) -> Counter[str]:
    ids = [review.account_id for review in reviews]
    charges, cover = (
        queries.monthly_charges(utility, Bill.objects.filter(account__in=ids), day),
        queries.cover(ids, day),
    )
    cash = dict(Deposit.objects.filter(account__in=ids).values_list("account").annotate(total=sum_of("held")))
    to_bill, scheduled = [], [review for review in reviews if review.status == Status.SCHEDULED]
    for review in reviews:
        account, covered, review.next_on = review.account, cover[review.account_id], None
        if review.status == Status.NOTICE_GIVEN:
            review.status = Status.DONE
            # The customer may have paid it, or given a security, since the notice.
            if covered is not None and (left := min(review.amount, review.covered + review.amount - covered)) > 0:
                to_bill.append((account, left))
            continue
        review.status = Status.UNCHANGED
        fixed = account.is_residential and utility.rules.deposits.residential is not None
        if covered and charges[account.pk] and not fixed:
            required = queries.from_charges(utility, account.customer_class, charges[account.pk])
            review.amount = max(required.amount - covered, -cash.get(account.pk, ZERO))
            review.covered, review.working = covered, _working(required, covered)
            review.status = Status.PROPOSED if review.amount else Status.UNCHANGED
    update_rows(Reassessment, reviews, ["status", "next_on", "amount", "covered", "working"])
    schedule_reviews(utility, [(review.account, day) for review in scheduled if cover[review.account_id]])
    add_deposits(utility, to_bill, day, billed=True)
    return Counter(
        {"deposit proposal": sum(each.status == Status.PROPOSED for each in reviews), "billed deposit": len(to_bill)}
    )


REVIEWS = DailyTask(Reassessment.objects.all, _attend)


def _give_notice(account: Account, review: Reassessment, day: date, by: User | None) -> Reassessment:
    rules = account.utility.rules.deposits
    if account.reassessments.filter(status=Status.NOTICE_GIVEN).exists():
        raise UnableToReassess("The account already has notice of an additional deposit.")
    required = check_within_required(account, review.amount, day)
    review.covered = queries.cover([account.pk], day)[account.pk] or ZERO
    review.working, review.next_on = _working(required, review.covered), day + timedelta(days=rules.notice_days)
    instead = [
        name.replace("_", " ")
        for name in (rules.residential_security if account.is_residential else rules.other_security)
    ]
    review.notice = letter(
        account,
        Letter.Kind.DEPOSIT_NOTICE,
        day,
        amount=review.amount,
        earliest=review.next_on,
        reason=review.reason,
        working=review.working,
        instead=listed(instead, "or") if instead else "",
        source=rules.source,
    )
    review.notice.save()
    review.status, review.decided_by = Status.NOTICE_GIVEN, by
    review.save()
    return review


@transaction.atomic
def ask_for_deposit(
    *, account: Account, amount: Decimal, reason: str, day: date, by: User | None = None
) -> Reassessment:
    """Send the notice. The daily job bills the deposit when the tariff's days have passed."""
    account = lock_account(account)
    return _give_notice(account, Reassessment(account=account, date=day, amount=amount, reason=reason), day, by)


@transaction.atomic
def accept_reassessment(*, review: Reassessment, day: date, by: User | None = None) -> Reassessment:
    account = lock_account(review.account)
    review.refresh_from_db()
    if review.status != Status.PROPOSED:
        raise UnableToReassess("This review is not waiting for a decision.")
    if review.amount > 0:
        # A bill since the review may have lowered what the tariff allows.
        allowed = queries.required(account, day).amount - (queries.cover([account.pk], day)[account.pk] or ZERO)
        review.amount = min(review.amount, allowed) if allowed > 0 else review.amount
        return _give_notice(account, review, day, by)
    since = Transaction.objects.filter(deposit__account=account, held__lt=0, entry__date__gte=review.date)
    if (excess := since.aggregate(returned=sum_of("held"))["returned"] - review.amount) > 0:
        return_deposits(account=account, amount=excess, day=day, reason="More than the recalculated deposit", by=by)
    review.status, review.decided_by = Status.DONE, by
    review.save()
    return review


@transaction.atomic
def decline_reassessment(*, review: Reassessment, reason: str, by: User | None = None) -> Reassessment:
    lock_account(review.account)
    undecided = Reassessment.objects.filter(pk=review.pk, status__in=(Status.PROPOSED, Status.NOTICE_GIVEN))
    if not undecided.update(status=Status.DECLINED, next_on=None, note=reason, decided_by=by):
        raise UnableToReassess("This review is not waiting for a decision.")
    return Reassessment.objects.get(pk=review.pk)
