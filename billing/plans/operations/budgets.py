"""Budget billing: joining, the reviews, and leaving."""

import itertools
from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext

from accounts.models import Account
from accounts.queries import agreement_on, lock_account
from billing.bills.models.charges import BudgetAmount
from billing.ledger.chart import GL
from billing.ledger.daily_tasks import DailyTask
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, charge, post
from billing.ledger.queries import balances_in, position
from billing.orders.models import Order
from billing.plans.leveling import Averager
from billing.plans.models import Budget
from tariffs.models import Utility
from tariffs.rules.plans import BudgetRules
from tariffs.vocabulary import Visit
from tariffs.worksheets import Working
from utilitybo.db import update_rows
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, cents, dollars, total
from utilitybo.periods import add_months

LEAST_AMOUNT = Decimal("1.00")


class UnableToBudget(Refusal):
    pass


def _review_days(budget: Budget) -> Iterator[tuple[date, int]]:
    """Each review's day, and its quarter of the plan's year. Quarter 0 is the reset."""
    month = budget.account.utility.rules.budget.reset_month
    anchor = date(budget.starts.year - 1, month, 1) if month else budget.starts
    return ((day, n % 4) for n in itertools.count() if (day := add_months(anchor, 3 * n)) > budget.starts)


def _record(budget: Budget, day: date, sheet: Working) -> None:
    budget.working += [[str(day), *step] for step in sheet.steps]


def why_not(account: Account, day: date) -> str:
    """What keeps an account from joining, or nothing."""
    rules, standing = account.utility.rules.budget, position(account, day)
    barred = account.budgets.filter(for_arrears=True, ends__gt=add_months(day, -rules.bar_months)).last()
    seasonal = account.orders.filter(kind=Visit.TURN_OFF, status="completed", scheduled_on__gt=add_months(day, -12))
    if account.ends or agreement_on(account, day).schedule.code not in rules.schedules:
        return gettext("Budget billing is not offered for this service.")
    if account.budgets.filter(ends=None).exists():
        return gettext("The account is already on budget billing.")
    if barred and barred.ends:
        return gettext("The account was removed for arrears, and may rejoin on %(day)s.") % {
            "day": add_months(barred.ends, rules.bar_months)
        }
    if rules.year_round and (account.turned_off_on or seasonal.exists()):
        return gettext("Budget billing is for service that stays on all year.")
    if owed := total(item.open for item in standing.unpaid) if rules.no_balance else standing.past_due(day):
        return gettext("%(amount)s must be paid first.") % {"amount": dollars(owed)}
    return ""


def first_amount(account: Account, day: date, monthly_therms: Decimal | None = None) -> tuple[Decimal, Working]:
    sheet = Working()
    return max(Averager(account.utility, [account], day).average(account, sheet, monthly_therms), LEAST_AMOUNT), sheet


@transaction.atomic
def join_budget(*, account: Account, day: date, monthly_therms: Decimal | None = None) -> Budget:
    """It starts with the next bill. `monthly_therms` is for an account with no history to go by."""
    account = lock_account(account)
    if cause := why_not(account, day):
        raise UnableToBudget(cause)
    amount, sheet = first_amount(account, day, monthly_therms)
    budget = Budget(account=account, starts=day, amount=amount)
    budget.next_on, _quarter = next(_review_days(budget))
    _record(budget, day, sheet)
    budget.save()
    BudgetAmount.objects.update_or_create(account=account, defaults={"amount": amount})
    return budget


def _running(budget: Budget) -> Budget:
    lock_account(budget.account)
    budget = Budget.objects.get(pk=budget.pk)
    if budget.ends:
        raise UnableToBudget(f"The plan ended on {budget.ends}.")
    return budget


@transaction.atomic
def leave_budget(*, budget: Budget, reason: str, day: date, for_arrears: bool = False) -> Budget:
    """The next bill settles the deferred balance."""
    budget = _running(budget)
    budget.ends, budget.next_on, budget.why_ended, budget.for_arrears = day, None, reason, for_arrears
    budget.save()
    BudgetAmount.objects.filter(account=budget.account).update(amount=ZERO)
    return budget


def end_with_service(account: Account, by: User | None) -> None:
    for budget in account.budgets.filter(ends=None):
        leave_budget(budget=budget, reason="Service ended", day=account.ends or budget.starts)


def end_after_collection(order: Order, account: Account, by: User | None) -> None:
    cut_off, allowed = order.cause == Account.OffFor.NON_PAYMENT, account.utility.rules.budget.collections_allowed
    if (cut_off or order.kind == Visit.COLLECTION) and (budget := account.budgets.filter(ends=None).first()):
        day = timezone.localdate(order.completed_at)
        visits = account.orders.filter(kind=Visit.COLLECTION, completed_at__date__gt=add_months(day, -12))
        if cut_off or (allowed is not None and visits.count() > allowed):
            leave_budget(budget=budget, reason=str(order), day=day, for_arrears=True)


def _release(account: Account, credit: Decimal, day: date) -> NewEntry:
    return charge(account.pk, day, Entry.Kind.BUDGET_SETTLED, "Budget billing credit", GL.BUDGET, -credit)


@transaction.atomic
def pay_out_credit(*, budget: Budget, day: date, by: User | None = None) -> Budget:
    """At the customer's request: the deferred credit is refunded, and no longer lowers the amount."""
    budget, account = _running(budget), budget.account
    if (credit := -balances_in(GL.BUDGET, [account.pk])[account.pk]) <= 0:
        raise UnableToBudget("There is no deferred credit.")
    post(account.utility, [_release(account, credit, day)], by=by)
    sheet = Working()
    sheet.dollars("Credit paid out", credit)
    budget.amount, budget.carried = (
        sheet.dollars("New amount", budget.amount - min(budget.carried, ZERO)),
        max(budget.carried, ZERO),
    )
    _record(budget, day, sheet)
    budget.save()
    BudgetAmount.objects.filter(account=account).update(amount=budget.amount)
    return budget


def _is_enough(rules: BudgetRules, quarter: int, old: Decimal, new: Decimal) -> bool:
    limits = [
        limit for limit in (rules.half_year_dollars, rules.half_year_share and old * rules.half_year_share) if limit
    ]
    return abs(new - old) > min(limits) if quarter == 2 and limits else abs(new - old) >= old * rules.quarterly_share


def _review(utility: Utility, budgets: list[Budget], day: date) -> Counter[str]:
    rules, accounts = utility.rules.budget, [budget.account for budget in budgets]
    averager, deferred = Averager(utility, accounts, day), balances_in(GL.BUDGET, [each.pk for each in accounts], day)
    refunds, changed = [], 0
    for budget in budgets:
        days, sheet, balance = _review_days(budget), Working(), deferred[budget.account_id]
        quarter = next(quarter for when, quarter in days if when >= day)
        budget.next_on, _next = next(days)
        try:
            average = averager.average(budget.account, sheet)
        except Refusal:
            average = budget.amount - budget.carried  # Nothing newer is known.
        if not quarter and balance < 0 and rules.refund_credit:
            refunds.append(_release(budget.account, sheet.dollars("Credit refunded", -balance), day))
            balance = ZERO
        carried, months = budget.carried, 12 - 3 * quarter
        if not quarter or rules.reviews_clear_balance:
            carried = sheet.dollars(
                "Deferred balance, a month", cents(balance / months), f"{dollars(balance)} ÷ {months}"
            )
        amount = max(average + carried, LEAST_AMOUNT)
        if not quarter or _is_enough(rules, quarter, budget.amount, amount):
            budget.amount, budget.carried, changed = sheet.dollars("New amount", amount), carried, changed + 1
            _record(budget, day, sheet)
    update_rows(Budget, budgets, ["amount", "carried", "next_on", "working"])
    BudgetAmount.objects.bulk_update(
        [BudgetAmount(account=each.account, amount=each.amount) for each in budgets], ["amount"]
    )
    post(utility, refunds)
    return Counter({"new budget amount": changed})


BUDGET_REVIEWS = DailyTask(Budget.objects.all, _review)
