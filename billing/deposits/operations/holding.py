"""What a deposit does while it is held: accrue monthly, pay interest yearly, qualify, and go back to the account."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db import transaction

from accounts.models import Account
from accounts.queries import lock_account, lock_account_ids
from billing.arrears.operations.late import LATE_CHARGES
from billing.arrears.queries import blemishes
from billing.deposits import terms
from billing.deposits.models import Deposit, Reassessment
from billing.deposits.operations.register import Register
from billing.ledger.daily_tasks import DailyTask, catch_up
from billing.ledger.models import Entry
from tariffs.models import Utility
from utilitybo.batches import in_batches
from utilitybo.db import update_rows
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars, total
from utilitybo.periods import DAY, Period, add_months, whole_months

Kind = Entry.Kind


class UnableToReturnDeposit(Refusal):
    pass


def _next_anniversary(deposit: Deposit) -> date:
    """The first that its interest has not been paid to."""
    assert deposit.received_on
    years = whole_months(deposit.received_on, deposit.interest_paid_to or deposit.received_on) // 12
    return add_months(deposit.received_on, 12 * (years + 1))


def _qualifies_on(deposit: Deposit, history: terms.CreditHistory, since: date) -> date | None:
    """The first day, from `since`, on which a household's deposit goes back, or another starts to earn more."""
    account = deposit.account
    rules = account.utility.rules.deposits
    assert deposit.received_on
    day = max(terms.qualifying_day(account.service_since, deposit.received_on, rules), since)
    if account.is_residential:
        # Before the account came in, an earlier system still held the deposit.
        return terms.first_good_day(history, max(day, account.starts), rules)
    if deposit.higher_from or rules.higher_interest is None:
        return None
    if rules.higher_needs_record:
        return terms.first_good_day(history, day, rules)
    return day


def _attend_deposits(utility: Utility, deposits: list[Deposit], day: date) -> Counter[str]:
    register = Register(utility)
    histories = blemishes(utility, [deposit.account_id for deposit in deposits])
    for deposit in deposits:
        _attend(register, deposit, histories[deposit.account_id], day)
    kinds = Counter(entry.kind for entry in register.save(deposits, day) if entry.amount)
    return Counter({"interest credit": kinds[Kind.DEPOSIT_INTEREST], "returned deposit": kinds[Kind.DEPOSIT_APPLIED]})


def _attend(register: Register, deposit: Deposit, history: terms.CreditHistory, day: date) -> None:
    """Do what falls due for one deposit on a day, and note the next day on which something may."""
    rules = register.utility.rules.deposits
    if _qualifies_on(deposit, history, day) == day:
        if deposit.account.is_residential:
            why = f"{rules.qualifying_months} months, with a good credit history"
            register.give_back(deposit, deposit.held, day, why)
            return
        deposit.higher_from = day

    coming = [_qualifies_on(deposit, history, day + DAY)]
    if rules.interest or deposit.higher_from:
        _credit_or_accrue(register, deposit, day)
        coming += [_next_anniversary(deposit), Period.month_of(day + DAY).last_day]
    deposit.next_on = min(filter(None, coming), default=None)


def _credit_or_accrue(register: Register, deposit: Deposit, day: date) -> None:
    """Interest is credited on each anniversary, and accrued at each month's end between."""
    if day >= _next_anniversary(deposit):
        register.pay_interest(deposit, day)
        deposit.interest_paid_to = day
    elif day == Period.month_of(day).last_day and day >= deposit.account.starts:
        register.accrue(deposit, day)


DEPOSITS = DailyTask(waiting=Deposit.objects.all, perform=_attend_deposits)


def review_records(changed_on: Mapping[int, date]) -> None:
    """Have the daily job look again at the deposits of accounts whose credit history may have turned good."""
    held = Deposit.objects.filter(account__in=changed_on, returned_on=None, received_on__isnull=False, higher_from=None)
    brought_forward = []
    for deposit in held.select_related("account__utility"):
        since = max(changed_on[deposit.account_id], deposit.interest_paid_to or date.min)
        soonest = _qualifies_on(deposit, [], since)
        if soonest and soonest < (deposit.next_on or date.max):
            deposit.next_on = soonest
            brought_forward.append(deposit)
    update_rows(Deposit, brought_forward, ["next_on"])


def review_after_entries(utility: Utility, entries: Sequence[Entry]) -> None:
    """Do `review_records` after the entries that can take a late payment off a credit history."""
    changed_on: dict[int, date] = {}
    for entry in entries:
        if entry.account_id and entry.kind in (Kind.PAYMENT, Kind.BILL_CANCELLED, Kind.LATE_CHARGE_REVERSED):
            changed_on[entry.account_id] = min(entry.effective_on, changed_on.get(entry.account_id, date.max))
    review_records(changed_on)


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

    register = Register(account.utility)
    for deposit in deposits:
        part = min(to_return, deposit.held)
        if part:
            register.give_back(deposit, part, day, reason)
            to_return -= part
    return register.save(deposits, day, by)


def return_at_move_out(account: Account, by: User | None) -> None:
    """Credit the deposit and its interest on the day that service ends, for the final bill; and drop open reviews."""
    assert account.ends
    catch_up([LATE_CHARGES, DEPOSITS], account.utility, account.ends - DAY, account)
    if account.deposits.filter(held__gt=0).exists():
        return_deposits(account=account, day=account.ends, reason="Service ended", by=by)
    open_reviews = account.reassessments.exclude(status__in=(Reassessment.Status.DONE, Reassessment.Status.UNCHANGED))
    open_reviews.update(status=Reassessment.Status.DECLINED, next_on=None, note="Service ended.")


def accrue_interest(*, utility: Utility, day: date) -> Decimal:
    """Accrue (431, 237) to a month's end whatever the daily job has not, and say how much that was."""
    held = Deposit.objects.filter(
        account__utility=utility, held__gt=0, interest_paid_to__lt=day, account__starts__lte=day
    )
    accrued = ZERO
    for account_ids in in_batches(sorted(set(held.values_list("account", flat=True))), settings.BATCH_SIZE):
        lock_account_ids(account_ids)
        register = Register(utility)
        for deposit in held.filter(account__in=account_ids):
            register.accrue(deposit, day)
        register.save([accrual.deposit for accrual in register.accruals], day)
        accrued += total(accrual.accrued for accrual in register.accruals)
    return accrued
