"""When a budget plan ends by itself, worked out afresh from the facts (Peoples, IV.I; Florida City Gas, Rule 21).

So a cause that is keyed late ends the plan on its own day, and the plan resumes when its cause is undone. A plan that
staff or the customer ended stays ended.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter

from django.db.models import Q
from django.utils import timezone

from accounts.models import Account, ServiceAgreement
from billing.bills.models import BudgetAmount
from billing.orders.models import Order
from billing.plans.models import Budget
from billing.plans.reviews import reviews_of
from tariffs.models import Utility
from tariffs.vocabulary import Visit
from utilitybo.batches import grouped
from utilitybo.money import ZERO
from utilitybo.periods import add_months

EndedBy = Budget.EndedBy


@dataclass(frozen=True)
class _Ending:
    day: date
    cause: str
    why: str


def latest_budgets(account_ids: Collection[int]) -> list[Budget]:
    """The last plan of each of these accounts that has had one."""
    budgets = Budget.objects.filter(account__in=account_ids).select_related("account").order_by("id")
    return list({budget.account_id: budget for budget in budgets}.values())


def end_or_resume_budgets(utility: Utility, account_ids: Collection[int], day: date) -> None:
    """Make each locked account's last plan end when the facts say, or resume it on `day`. It posts nothing."""
    budgets = [budget for budget in latest_budgets(account_ids) if budget.ends is None or budget.ended_by]
    if not budgets:
        return
    on_a_plan = [budget.account_id for budget in budgets]
    by_account = attrgetter("account_id")
    agreements = grouped(ServiceAgreement.objects.filter(account__in=on_a_plan).select_related("schedule"), by_account)
    is_for_arrears = Q(cause=Account.OffFor.NON_PAYMENT) | Q(kind=Visit.COLLECTION)
    completed = Order.objects.filter(is_for_arrears, account__in=on_a_plan, status=Order.Status.COMPLETED)
    # A shut-off that should not have been done costs the customer nothing.
    rightful = completed.filter(not_allowed_because="")
    orders = grouped(rightful.order_by("completed_at"), by_account)

    for budget in budgets:
        endings = [
            *_collections(utility, budget, orders[budget.account_id]),
            *_days_not_offered(utility, budget, agreements[budget.account_id]),
        ]
        if budget.account.ends:
            endings.append(_Ending(max(budget.account.ends, budget.starts), EndedBy.SERVICE, "Service ended"))
        _set_ending(utility, budget, min(endings, key=attrgetter("day"), default=None), day)


def _collections(utility: Utility, budget: Budget, orders: Sequence[Order]) -> Iterator[_Ending]:
    """Each shut-off for non-payment, and each collection visit beyond those that the tariff allows in a year."""
    visit_days = []
    for order in orders:
        day = timezone.localdate(order.completed_at)
        if order.kind == Visit.COLLECTION:
            visit_days.append(day)
        visits_allowed = utility.rules_on(day).budget.collections_allowed
        visits = sum(visit_day > add_months(day, -12) for visit_day in visit_days)
        is_one_too_many = visits_allowed is not None and visits > visits_allowed
        # Joining needs the arrears paid, so a visit on the first day came before it.
        if day > budget.starts and (order.cause == Account.OffFor.NON_PAYMENT or is_one_too_many):
            yield _Ending(day, EndedBy.COLLECTION, str(order))


def _days_not_offered(utility: Utility, budget: Budget, agreements: Sequence[ServiceAgreement]) -> Iterator[_Ending]:
    """A move to a schedule without budget billing counts once the periods before it are billed."""
    billed_through = budget.account.billed_through or date.min
    for agreement in agreements:
        first_day = max(agreement.starts, budget.starts)
        rule_changes = [day for day in utility.rule_timeline.days if day > first_day]
        code = agreement.schedule.code
        for day in (first_day, *rule_changes):
            is_reached = day <= billed_through and day < (agreement.ends or date.max)
            if is_reached and code not in utility.rules_on(day).budget.schedules:
                yield _Ending(day, EndedBy.SCHEDULE, f"Budget billing is not offered on {code}")


def _set_ending(utility: Utility, budget: Budget, ending: _Ending | None, day: date) -> None:
    ends = ending.day if ending else None
    cause = ending.cause if ending else ""
    if ends == budget.ends and cause == budget.ended_by:
        return
    if budget.ends and budget.ends < (ends or date.max):
        budget.resumed_on = day
        budget.resumed_amount = budget.amount
    budget.ends = ends
    budget.ended_by = cause
    budget.why_ended = ending.why if ending else ""
    budget.for_arrears = cause == EndedBy.COLLECTION
    budget.next_on = None
    if ending is None:
        reviews = reviews_of(budget.starts, utility.rules_on(day).budget)
        budget.next_on = next(review.day for review in reviews if review.day > day)
    budget.save()
    BudgetAmount.objects.filter(account=budget.account_id).update(amount=ZERO if ending else budget.amount)
