"""Reports on what bills charged. A bill counts on its date, and against itself on the day that it is canceled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import Count, Q, QuerySet

from billing.bills.models import Bill, BillLine
from billing.corrections.models import MeterAdjustmentLine
from billing.ledger.chart import GL
from billing.ledger.models import Entry, Posting
from billing.reports.base import Report, Scope
from tariffs.vocabulary import Group, Kind, Per
from utilitybo.db import sum_of
from utilitybo.money import ZERO

SALES = (GL.RESIDENTIAL_SALES, GL.COMMERCIAL_SALES, GL.PUBLIC_SALES, GL.RESALE, GL.TRANSPORTATION)
BILL_KINDS = (Entry.Kind.BILL, Entry.Kind.BILL_CANCELLED)
Sums = dict[tuple[Any, ...], list[Decimal]]


def _sides(scope: Scope, bill: str = "") -> list[tuple[int, Q]]:
    ours = scope.owns(f"{bill}account")
    return [(1, ours & scope.dated(f"{bill}date")), (-1, ours & scope.dated(f"{bill}cancellation__date"))]


def _net(sources: Iterable[tuple[int, QuerySet[Any]]], keys: Sequence[str], **figures: Any) -> Sums:
    sums: Sums = defaultdict(lambda: [ZERO] * len(figures))
    for sign, records in sources:
        for row in records.values_list(*keys).annotate(**figures).order_by():
            key = tuple(row[: len(keys)])
            sums[key] = [so_far + sign * more for so_far, more in zip(sums[key], row[len(keys) :], strict=True)]
    return sums


def bill_lines(scope: Scope, **only: Any) -> list[tuple[int, QuerySet[Any]]]:
    return [(sign, BillLine.objects.filter(when, **only)) for sign, when in _sides(scope, "bill__")]


def _all_lines(scope: Scope, **only: Any) -> list[tuple[int, QuerySet[Any]]]:
    adjusted = scope.owns("adjustment__entry__account") & scope.dated("adjustment__entry__date")
    return [*bill_lines(scope, **only), (1, MeterAdjustmentLine.objects.filter(adjusted, **only))]


def credited_by_bills(scope: Scope) -> dict[str, Decimal]:
    return {
        account: amount
        for (account,), [amount] in _net(bill_lines(scope), ["ledger_account"], net=sum_of("amount")).items()
    }


def _register(scope: Scope) -> Iterator[Any]:
    for sign, when in _sides(scope):
        bills = Bill.objects.filter(when).annotate(taxes=sum_of("lines__amount", Q(lines__kind=Kind.TAX)))
        columns = ("date" if sign > 0 else "cancellation__date", "number", "account__number", "schedule__code")
        for *about, therms, taxes, charges in (
            bills.order_by(columns[0], "number").values_list(*columns, "therms", "taxes", "charges").iterator()
        ):
            yield *about, sign < 0, sign * therms, sign * taxes, sign * charges


def _revenue(scope: Scope) -> Iterator[Any]:
    keys = ("schedule__code", "customer_class")
    used = _net(
        [(sign, Bill.objects.filter(when)) for sign, when in _sides(scope)],
        keys,
        bills=Count("id"),
        used=sum_of("therms"),
    )
    parts = {
        "gas": sum_of("amount", Q(kind=Kind.FUEL)),
        "riders": sum_of("amount", Q(kind=Kind.RIDER)),
        "whole": sum_of("amount"),
    }
    earned = _net(bill_lines(scope, ledger_account__in=SALES), [f"bill__{key}" for key in keys], **parts)
    for key, (bills, therms) in sorted(used.items()):
        gas, riders, whole = earned[key]
        yield *key, int(bills), therms, whole - gas - riders, gas, riders, whole
    others = Posting.objects.filter(scope.entries("entry__")).exclude(entry__kind__in=BILL_KINDS)
    sides = [(1, others.filter(credit__in=SALES)), (-1, others.filter(debit__in=SALES))]
    for (kind,), [amount] in sorted(_net(sides, ["entry__kind"], net=sum_of("amount")).items()):
        yield Entry.Kind(kind).label, "", 0, ZERO, amount, ZERO, ZERO, amount


def _taxes(scope: Scope) -> Iterator[Any]:
    taxes = {each.code: each for each in scope.utility.elements.filter(group=Group.TAX).select_related("jurisdiction")}
    found = _net(_all_lines(scope, kind=Kind.TAX), ["code"], base=sum_of("quantity"), tax=sum_of("amount"))
    rows = (
        (str(taxes[code].jurisdiction) if code in taxes else "", code, *figures) for (code,), figures in found.items()
    )
    yield from sorted(rows)


def _riders(scope: Scope) -> Iterator[Any]:
    lines = _all_lines(scope, kind__in=(Kind.RIDER, Kind.FUEL, Kind.POOL_GAS))
    found = _net(lines, ["code"], therms=sum_of("quantity", Q(unit=Per.THERM)), billed=sum_of("amount"))
    yield from sorted((code, *figures) for (code,), figures in found.items())


BILLING_REGISTER = Report(
    "Billing register",
    "Each bill issued, and each canceled, by date.",
    ("date", "number", "account", "schedule", "cancelled", "therms", "taxes", "charges"),
    _register,
    "bills.view_bill",
    summed=("therms", "taxes", "charges"),
)
REVENUE = Report(
    "Revenue",
    "Sales and transportation by schedule and class, then what did not come from bills.",
    ("schedule", "class", "bills", "therms", "base", "gas", "riders", "revenue"),
    _revenue,
    "ledger.see_revenue",
    summed=("therms", "base", "gas", "riders", "revenue"),
)
TAXES = Report(
    "Taxes",
    "Each tax and fee billed, by jurisdiction.",
    ("jurisdiction", "tax", "base", "amount"),
    _taxes,
    "ledger.see_revenue",
    summed=("amount",),
)
RIDERS = Report(
    "Rider revenue",
    "What each rider, surcharge and gas cost billed.",
    ("rider", "therms", "amount"),
    _riders,
    "ledger.see_revenue",
    summed=("amount",),
)
