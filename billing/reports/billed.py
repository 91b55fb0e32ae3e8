"""Reports on what was billed, and what could not be."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

from django.db.models import BooleanField, F, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce

from accounts.models import PastUsage
from billing.bills.models import Bill, Hold
from billing.reports.base import Report, Scope


def _live_bills(scope: Scope) -> QuerySet[Bill]:
    return Bill.objects.live_on(scope.through).filter(scope.owns(), scope.dated())


def _bills(scope: Scope) -> Iterable[Any]:
    columns = ("number", "account__number", "date", "starts", "ends", "schedule__code", "therms", "estimated")
    ordered = _live_bills(scope).order_by("account__number", "starts")
    return ordered.values_list(*columns, "charges", "amount_due", "due_on").iterator()


def _exceptions(scope: Scope) -> Iterable[Any]:
    holds = Hold.objects.filter(scope.owns(), cleared_at=None).order_by("account__number")
    return holds.values_list("account__number", "account__customer__name", "since", "cause", "reason").iterator()


def _usage(scope: Scope) -> Iterable[Any]:
    columns = ("account__number", "starts", "ends", "therms", "billed")
    billed = _live_bills(scope).annotate(billed=Value(True, BooleanField()))
    past = PastUsage.objects.filter(scope.owns(), scope.dated("ends")).annotate(billed=Value(False, BooleanField()))
    both = billed.values_list(*columns).union(past.order_by().values_list(*columns), all=True)
    return both.order_by("account__number", "starts").iterator()


BILLS = Report(
    "Bills",
    "Each live bill, by account and period.",
    ("number", "account", "date", "from", "to", "schedule", "therms", "estimated", "charges", "amount_due", "due"),
    _bills,
    "bills.view_bill",
    summed=("therms", "charges"),
)
EXCEPTIONS = Report(
    "Exceptions",
    "Each account whose next bill is held now, and why.",
    ("account", "name", "since", "cause", "reason"),
    _exceptions,
    "bills.view_hold",
)
USAGE = Report(
    "Usage",
    "Each period's therms, billed here or brought from an earlier system.",
    ("account", "from", "to", "therms", "billed"),
    _usage,
    "bills.view_bill",
    summed=("therms",),
)


def not_billed(scope: Scope) -> Iterator[Any]:
    latest = Bill.objects.live_on(scope.day).filter(account=OuterRef("pk")).order_by("-starts").values("ends")[:1]
    accounts = scope.utility.accounts.annotate(reached=Coalesce(Subquery(latest), "starts")).filter(
        starts__lt=scope.day
    )
    accounts = accounts.filter(
        Q(ends=None) | Q(ends__gt=F("reached")), **{"pk": scope.account.pk} if scope.account else {}
    )
    calendars = {
        cycle.pk: (cycle.code, cycle.calendar) for cycle in scope.utility.cycles.prefetch_related("read_dates")
    }
    window = timedelta(days=scope.utility.rules.reads.window_days)
    for number, cycle, reached in accounts.order_by("number").values_list("number", "cycle", "reached").iterator():
        code, calendar = calendars[cycle]
        if (scheduled := calendar.first_after(reached + window)) <= scope.day:
            yield number, code, reached, scheduled


NOT_BILLED = Report(
    "Accounts not billed",
    "Each account whose scheduled read has come, and that has no bill for it.",
    ("account", "cycle", "billed_through", "scheduled"),
    not_billed,
    "bills.view_bill",
)
