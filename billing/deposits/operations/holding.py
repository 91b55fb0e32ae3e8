"""What a deposit does while it is held: accrue monthly, pay interest yearly, qualify, and go back to the account."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Account
from accounts.queries import lock_account, lock_account_ids
from billing.arrears.operations.late import LATE_CHARGES
from billing.arrears.queries import blemishes
from billing.deposits import terms
from billing.deposits.models import Deposit, Reassessment, Transaction
from billing.ledger.chart import GL
from billing.ledger.daily_tasks import DailyTask, catch_up
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, announce, charge, store
from tariffs.models import Utility
from utilitybo.batches import in_batches
from utilitybo.db import insert_rows, update_rows
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars, total
from utilitybo.periods import DAY, Period, add_months, whole_months

Kind = Entry.Kind
_COLUMNS = ["held", "accrued", "interest_paid_to", "higher_from", "returned_on", "next_on"]


class UnableToReturnDeposit(Refusal):
    pass


@dataclass
class Register:
    """Changes to some deposits, posted together."""

    utility: Utility
    # Each with its deposit, the change in what is held, the change in what is accrued, and the working.
    entries: list[tuple[NewEntry, Deposit, Decimal, Decimal, str]] = field(default_factory=list)
    accruals: list[tuple[Deposit, Decimal, str]] = field(default_factory=list)

    def add(
        self, entry: NewEntry, deposit: Deposit, held: Decimal = ZERO, accrued: Decimal = ZERO, working: str = ""
    ) -> None:
        deposit.held, deposit.accrued = deposit.held + held, deposit.accrued + accrued
        self.entries.append((entry, deposit, held, accrued, working))

    def interest(self, deposit: Deposit, day: date) -> terms.Interest:
        if not (deposit.received_on and deposit.interest_paid_to):
            return terms.Interest()
        rules = self.utility.rules.deposits
        return terms.interest(
            deposit.held, deposit.received_on, deposit.interest_paid_to, day, deposit.higher_from, rules
        )

    def accrue(self, deposit: Deposit, day: date) -> None:
        earned = self.interest(deposit, day)
        if (more := earned.amount - deposit.accrued) > 0:
            deposit.accrued += more
            self.accruals.append((deposit, more, f"{earned.working}, less what was accrued"))

    def pay_interest(self, deposit: Deposit, day: date) -> None:
        earned, accrued = self.interest(deposit, day), deposit.accrued
        if earned.amount or accrued:
            transfers = [
                Transfer(GL.INTEREST_EXPENSE, GL.INTEREST_ACCRUED, earned.amount - accrued),
                Transfer(GL.INTEREST_ACCRUED, GL.RECEIVABLE, earned.amount),
            ]
            entry = NewEntry(deposit.account_id, day, Kind.DEPOSIT_INTEREST, "Interest on deposit", transfers)
            self.add(entry, deposit, accrued=-accrued, working=earned.working)
        if earned.working:
            deposit.interest_paid_to = day

    def give_back(self, deposit: Deposit, amount: Decimal, day: date, why: str) -> None:
        day = max(day, deposit.interest_paid_to or day)
        self.pay_interest(deposit, day)
        entry = charge(deposit.account_id, day, Kind.DEPOSIT_APPLIED, "Deposit returned", GL.DEPOSITS, -amount)
        self.add(entry, deposit, held=-amount, working=why)
        if not deposit.held:
            deposit.returned_on, deposit.next_on = day, None

    def save(self, deposits: Sequence[Deposit], day: date, by: User | None = None) -> list[Entry]:
        stored = store(self.utility, [entry for entry, *_ in self.entries], by=by)
        rows = [(entry.pk, deposit.pk, *rest) for entry, (_, deposit, *rest) in zip(stored, self.entries, strict=True)]
        if self.accruals:
            accrual = [Transfer(GL.INTEREST_EXPENSE, GL.INTEREST_ACCRUED, total(more for _, more, _ in self.accruals))]
            [entry] = store(
                self.utility, [NewEntry(None, day, Kind.INTEREST_ACCRUED, "Deposit interest accrued", accrual)]
            )
            rows += [(entry.pk, deposit.pk, ZERO, more, working) for deposit, more, working in self.accruals]
        insert_rows(Transaction, ["entry_id", "deposit_id", "held", "accrued", "working"], rows)
        update_rows(Deposit, deposits, _COLUMNS)
        announce(self.utility, stored)
        return stored


def _anniversary(deposit: Deposit) -> date:
    """The first that its interest has not been paid to."""
    assert deposit.received_on
    years = whole_months(deposit.received_on, deposit.interest_paid_to or deposit.received_on) // 12
    return add_months(deposit.received_on, 12 * (years + 1))


def _qualifies_on(deposit: Deposit, record: terms.Record, since: date) -> date | None:
    """The first day, from `since`, on which it goes back or starts to earn more."""
    account, rules = deposit.account, deposit.account.utility.rules.deposits
    assert deposit.received_on
    if not account.is_residential and (deposit.higher_from or rules.higher_interest is None):
        return None
    day = max(terms.qualifying_day(account.service_since, deposit.received_on, rules), since)
    if account.is_residential:
        day = max(day, account.starts)  # An earlier system still held it then.
    return terms.first_good_day(record, day, rules) if account.is_residential or rules.higher_needs_record else day


def _attend(utility: Utility, deposits: list[Deposit], day: date) -> Counter[str]:
    register, rules = Register(utility), utility.rules.deposits
    records = blemishes(utility, [deposit.account_id for deposit in deposits])
    for deposit in deposits:
        account, record = deposit.account, records[deposit.account_id]
        if _qualifies_on(deposit, record, day) == day:
            if account.is_residential:
                register.give_back(deposit, deposit.held, day, f"{rules.qualifying_months} months, with a good record")
                continue
            deposit.higher_from = day
        days = [_qualifies_on(deposit, record, day + DAY)]
        if rules.interest or deposit.higher_from:
            if day >= _anniversary(deposit):
                register.pay_interest(deposit, day)
                deposit.interest_paid_to = day
            elif day == Period.month_of(day).last_day and day >= account.starts:
                register.accrue(deposit, day)
            days += [_anniversary(deposit), Period.month_of(day + DAY).last_day]
        deposit.next_on = min(filter(None, days), default=None)
    kinds = Counter(entry.kind for entry in register.save(deposits, day) if entry.amount)
    return Counter({"interest credit": kinds[Kind.DEPOSIT_INTEREST], "returned deposit": kinds[Kind.DEPOSIT_APPLIED]})


DEPOSITS = DailyTask(Deposit.objects.all, _attend)


def review_records(changed_on: Mapping[int, date]) -> None:
    """A record may have turned good, so look again at the deposits that it has been holding up."""
    waiting = Deposit.objects.filter(
        account__in=changed_on, returned_on=None, received_on__isnull=False, higher_from=None
    )
    due = []
    for deposit in waiting.select_related("account__utility"):
        since = max(changed_on[deposit.account_id], deposit.interest_paid_to or date.min)
        if (soonest := _qualifies_on(deposit, [], since)) and soonest < (deposit.next_on or date.max):
            deposit.next_on = soonest
            due.append(deposit)
    update_rows(Deposit, due, ["next_on"])


def review_after_entries(utility: Utility, entries: Sequence[Entry]) -> None:
    forgiving = (Kind.PAYMENT, Kind.BILL_CANCELLED, Kind.LATE_CHARGE_REVERSED)
    latest_first = sorted(entries, key=lambda entry: entry.effective_on, reverse=True)
    review_records(
        {each.account_id: each.effective_on for each in latest_first if each.account_id and each.kind in forgiving}
    )


@transaction.atomic
def return_deposits(
    *, account: Account, day: date, reason: str, amount: Decimal | None = None, by: User | None = None
) -> list[Entry]:
    """Credit the account with its deposits and their interest; or with part, taken from the newest first."""
    account = lock_account(account)
    catch_up([LATE_CHARGES, DEPOSITS], account.utility, day - DAY, account)
    deposits, register = list(account.deposits.filter(held__gt=0).order_by("-id")), Register(account.utility)
    left = held = total(deposit.held for deposit in deposits)
    if amount is not None:
        check_amount(left := amount)
    if not held or left > held:
        raise UnableToReturnDeposit(f"The account has {dollars(held)} on deposit.")
    for deposit in deposits:
        if part := min(left, deposit.held):
            register.give_back(deposit, part, day, reason)
            left -= part
    return register.save(deposits, day, by)


def return_at_move_out(account: Account, by: User | None) -> None:
    """The deposit and its interest go to the final bill."""
    assert account.ends
    catch_up([LATE_CHARGES, DEPOSITS], account.utility, account.ends - DAY, account)
    if account.deposits.filter(held__gt=0).exists():
        return_deposits(account=account, day=account.ends, reason="Service ended", by=by)
    open_reviews = account.reassessments.exclude(status__in=(Reassessment.Status.DONE, Reassessment.Status.UNCHANGED))
    open_reviews.update(status=Reassessment.Status.DECLINED, next_on=None, note="Service ended.")


def accrue_interest(*, utility: Utility, day: date) -> Decimal:
    """Accrue to a month's end whatever the daily job has not."""
    held = Deposit.objects.filter(
        account__utility=utility, held__gt=0, interest_paid_to__lt=day, account__starts__lte=day
    )
    accrued = ZERO
    for ids in in_batches(sorted(set(held.values_list("account", flat=True))), 1000):
        lock_account_ids(ids)
        register, deposits = Register(utility), list(held.filter(account__in=ids))
        for deposit in deposits:
            register.accrue(deposit, day)
        register.save([deposit for deposit, _, _ in register.accruals], day)
        accrued += total(more for _, more, _ in register.accruals)
    return accrued
