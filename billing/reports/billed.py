"""Reports on what was billed, and what could not be."""

from collections.abc import Iterable
from typing import Any

from django.db.models import BooleanField, QuerySet, Value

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
