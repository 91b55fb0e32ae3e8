"""What a deposit does while it is held: accrue monthly, pay interest yearly, qualify, and go back to the account.

`billing.deposits.life` decides each of these. The operations here only say how far to go, or add a fact.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db import transaction

from accounts.models import Account
from accounts.queries import classifications_of, lock_account, lock_account_ids
from billing.arrears.operations.late import LATE_CHARGES
from billing.deposits import terms
from billing.deposits.models import Deposit, Reassessment
from billing.deposits.operations.changes import PendingChanges
from billing.deposits.operations.settling import settle_deposits
from billing.ledger.daily_tasks import DailyTask, catch_up
from billing.ledger.models import Entry
from billing.ledger.queries import reached_back_to
from tariffs.models import Utility
from utilitybo.batches import in_batches
from utilitybo.db import update_rows
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars, total
from utilitybo.periods import DAY

Kind = Entry.Kind

# The note on a review that a move-out closed. It is opened again if the move-out is undone.
SERVICE_ENDED = "Service ended."

_MAY_CHANGE_CREDIT_HISTORY = (
    Kind.PAYMENT,
    Kind.PAYMENT_RETURNED,
    Kind.BILL_CANCELLED,
    Kind.LATE_CHARGE,
    Kind.LATE_CHARGE_REVERSED,
)


class UnableToReturnDeposit(Refusal):
    pass


def _attend_deposits(utility: Utility, deposits: list[Deposit], day: date) -> Counter[str]:
    since = {deposit.account_id: day for deposit in deposits}
    entries = settle_deposits(utility, deposits, through=day, since=since)
    kinds = Counter(entry.kind for entry in entries if entry.amount < 0)
    return Counter({"interest credit": kinds[Kind.DEPOSIT_INTEREST], "returned deposit": kinds[Kind.DEPOSIT_APPLIED]})


DEPOSITS = DailyTask(waiting=Deposit.objects.all, perform=_attend_deposits)


def review_records(changed_on: Mapping[int, date]) -> None:
    """Have the daily job look again at the deposits of accounts whose credit history has gained or lost a mark."""
    _look_again(_received_deposits(changed_on), changed_on)


def review_after_entries(utility: Utility, entries: Sequence[Entry]) -> None:
    """Do `review_records` after the entries that can put a mark on a credit history, or take one off."""
    telling = [entry for entry in entries if entry.account_id and entry.kind in _MAY_CHANGE_CREDIT_HISTORY]
    deposits = _received_deposits({entry.account_id for entry in telling})
    if not deposits:
        return
    changed_on = reached_back_to(telling)
    # A deposit that had already gone back, or begun to earn more, does not depend on what came later.
    undecided = [
        deposit
        for deposit in deposits
        if changed_on[deposit.account_id] <= (deposit.returned_on or deposit.higher_from or date.max)
    ]
    _look_again(undecided, changed_on)


def _received_deposits(account_ids: Iterable[int | None]) -> list[Deposit]:
    received = Deposit.objects.filter(account__in=list(account_ids), received_on__isnull=False)
    return list(received.select_related("account__utility"))


def _look_again(deposits: Sequence[Deposit], changed_on: Mapping[int, date]) -> None:
    """The credit history matters only once a deposit's months are complete."""
    utilities: dict[int, Utility] = {}
    brought_forward = []
    for deposit in deposits:
        assert deposit.received_on
        account = deposit.account
        day = changed_on[account.pk]
        rules = utilities.setdefault(account.utility_id, account.utility).rules_on(day).deposits
        complete_on = min(
            terms.qualifying_day(account.service_since, deposit.received_on, rules),
            terms.higher_rate_day(account.service_since, deposit.received_on, rules),
        )
        day = max(day, complete_on)
        if complete_on <= (deposit.returned_on or date.max) and day < (deposit.next_on or date.max):
            deposit.next_on = day
            brought_forward.append(deposit)
    update_rows(Deposit, brought_forward, ["next_on"])


@transaction.atomic
def return_deposits(
    *, account: Account, day: date, reason: str, amount: Decimal | None = None, by: User | None = None
) -> list[Entry]:
    """Credit the account with its deposits (235) and their interest; or with part, taken from the newest first.

    Any credit that is left is queued for refund. It refuses more than is held.
    """
    account = lock_account(account)
    catch_up([LATE_CHARGES, DEPOSITS], account.utility, day - DAY, account)
    deposits = list(account.deposits.filter(held__gt=0).order_by("-id"))
    held = total(deposit.held for deposit in deposits)
    if amount is not None:
        check_amount(amount)
    to_return = amount or held
    if not held or to_return > held:
        raise UnableToReturnDeposit(f"The account has {dollars(held)} on deposit.")

    for deposit in deposits:
        part = min(to_return, deposit.held)
        if part:
            deposit.early_returns.create(date=day, amount=part, reason=reason[:300])
            to_return -= part
    return settle_deposits(account.utility, deposits, since={account.pk: day}, by=by)


def return_at_move_out(account: Account, by: User | None) -> None:
    """Credit the deposit and its interest on the day that service ends, for the final bill; and drop open reviews.

    If the move-out is keyed late, whatever the deposit has accrued or credited since that day is reversed.
    """
    assert account.ends
    catch_up([LATE_CHARGES, DEPOSITS], account.utility, account.ends - DAY, account)
    deposits = list(account.deposits.filter(voided_on=None).order_by("-id"))
    settle_deposits(account.utility, deposits, since={account.pk: account.ends}, by=by)
    close_reviews([account.pk])


def close_reviews(account_ids: Sequence[int]) -> None:
    """Drop the open reviews of accounts whose service has ended."""
    Status = Reassessment.Status
    open_reviews = Reassessment.objects.filter(
        account__in=account_ids, status__in=(Status.SCHEDULED, Status.PROPOSED, Status.NOTICE_GIVEN)
    )
    open_reviews.update(status=Status.DECLINED, next_on=None, note=SERVICE_ENDED)


def accrue_interest(*, utility: Utility, day: date) -> Decimal:
    """Accrue (431, 237) to a month's end whatever the daily job has not, and say how much that was."""
    held = Deposit.objects.filter(
        account__utility=utility, held__gt=0, interest_paid_to__lt=day, account__starts__lte=day
    )
    behind = held.exclude(accrued_to__gte=day)
    accrued = ZERO
    for account_ids in in_batches(sorted(set(behind.values_list("account", flat=True))), settings.BATCH_SIZE):
        classifications = classifications_of(lock_account_ids(account_ids).values())
        deposits = list(behind.filter(account__in=account_ids))
        pending = PendingChanges(utility)
        for deposit in deposits:
            deposit.accrued_to = day
            pending.accrue(deposit, classifications[deposit.account_id], day)
        pending.save(deposits)
        accrued += total(accrual.accrued for accrual in pending.accruals.get(day, []))
    return accrued
