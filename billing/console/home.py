"""The staff home page: today's work."""

import time
from datetime import date, timedelta
from typing import Any

from django.core.cache import cache
from django.db.models import Count, QuerySet
from django.db.models.functions import TruncMonth
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from accounts.models import Read
from billing.analysis.queries import running_out
from billing.arrears.models import Notice
from billing.banking.models import BankAdvice, Debit, DebitFile
from billing.bills.models import Bill, BillRun, Hold
from billing.bills.queries import cycles_due
from billing.contracts.models import Proposal
from billing.corrections.models import Adjustment, MeterTest
from billing.deposits.models import Reassessment, Security
from billing.deposits.queries import expiring
from billing.extensions.models.areas import AreaRate
from billing.extensions.models.projects import ProjectRefund
from billing.ledger.aging import BANDS, OLDEST, aged
from billing.orders.models import Order
from billing.payments.models import Payment, Refund
from billing.portal.models import ServiceRequest
from billing.transport.models.months import Settlement
from tariffs.models import RateChange, Utility
from utilitybo.admin.links import anchor, link, list_url
from utilitybo.admin.panels import Panel, Tile, badge
from utilitybo.db import sum_of
from utilitybo.errors import listed
from utilitybo.money import ZERO, total
from utilitybo.periods import DAY, add_months
from utilitybo.templatetags.figures import number
from utilitybo.web.charts import bars
from utilitybo.workdays import banking_day

NEAR = timedelta(days=5)


def _waiting(today: date) -> list[tuple[str, QuerySet[Any], str]]:
    """Each queue's label, its records, and where they are listed."""

    def by_status(label: str, model: Any, status: str) -> tuple[str, QuerySet[Any], str]:
        return label, model.objects.filter(status=status), list_url(model, status__exact=status)

    debits = Debit.objects.filter(status="scheduled", date__lte=banking_day(today + DAY))
    listed_off = Notice.objects.filter(
        cleared_on=None, listed_on__isnull=False, account__ends=None, account__turned_off_on=None
    )
    return [
        by_status("Orders to complete", Order, "scheduled"),
        by_status("Customers' requests", ServiceRequest, "open"),
        by_status("Runs in progress", BillRun, "running"),
        by_status("Failed runs", BillRun, "failed"),
        ("Held accounts", Hold.objects.filter(cleared_at=None), list_url(Hold)),
        by_status("Reads to review", Read, "held"),
        by_status("Payments in suspense", Payment, "suspense"),
        ("Debits for the bank", debits, list_url(DebitFile)),
        by_status("Bank returns to review", BankAdvice, "review"),
        by_status("Refunds to approve", Refund, "waiting"),
        ("On the shut-off list", listed_off, reverse("report", args=["shut_offs"])),
        by_status("Deposit reviews", Reassessment, "proposed"),
        ("Securities expiring", expiring(today), list_url(Security, expiry="soon")),
        by_status("Adjustments to approve", Adjustment, "waiting"),
        by_status("Meter errors to adjust", MeterTest, "to_adjust"),
        by_status("Construction refunds", ProjectRefund, "waiting"),
        by_status("Held settlements", Settlement, "held"),
        by_status("Area reassessments", AreaRate, "proposed"),
        by_status("Rate changes to approve", RateChange, "proposed"),
        by_status("Review proposals", Proposal, "open"),
    ]


def fill(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    panels = (
        _welcome()
        if not Utility.objects.exists()
        else [*_unfinished(), *_queues(request), *_running_out(request), *_billing(request)]
    )
    return context | {"title": "Today", "content_title": "Today", "panels": panels}


def _welcome() -> list[Panel]:
    steps = [
        "Add a utility from its tariff file, or from one of the examples.",
        "Import its accounts, its factors and its meter reads.",
        "Start a bill run.",
    ]
    return [Panel("Three steps to the first bill", points=steps, links=[("Add a utility", list_url(Utility, "load"))])]


def _unfinished() -> list[Panel]:
    points = [
        format_html("The bills of {} have no {}.", link(utility), listed(utility.missing_from_bills, "or"))
        for utility in Utility.objects.all()
        if utility.missing_from_bills
    ]
    return [Panel(points=points, tone="warning")] if points else []


def _queues(request: HttpRequest) -> list[Panel]:
    tiles = []
    today = timezone.localdate()
    for label, waiting, url in _waiting(today):
        meta = waiting.model._meta
        if request.user.has_perm(f"{meta.app_label}.view_{meta.model_name}") and (count := waiting.count()):
            urgent = waiting.filter(deadline__lte=today + NEAR).count() if waiting.model is Refund else 0
            note = f"{urgent} at or near the deadline" if urgent else ""
            tiles.append(Tile(label, number(count), note, url, "bad" if urgent else "warning"))
    return [Panel(tiles=tiles)] if tiles else [Panel(text="Nothing is waiting for you.", tone="good")]


def _running_out(request: HttpRequest) -> list[Panel]:
    today, utilities = timezone.localdate(), Utility.objects.all() if request.user.has_perm("tariffs.view_rate") else []
    rows = [
        [
            utility.name,
            each.element,
            ", ".join(each.schedules) or "All",
            each.last_day or "It has no value",
            "" if each.last_day and each.last_day >= today else badge("Run out", "bad"),
        ]
        for utility in utilities
        for each in running_out(utility, today)
    ]
    headings = ["Utility", "Factor", "For", "Its last day", ""]
    return [Panel("Running out", tone="warning", headings=headings, rows=rows)] if rows else []


def _totals(today: date) -> Any:
    """Dollars and therms by month, and what is owed by age. Where they are slow to add up, they are kept a while."""
    if kept := cache.get("home-totals"):
        return kept
    started = time.monotonic()
    recent = (
        Bill.objects.live().filter(date__gte=add_months(today.replace(day=1), -12)).annotate(month=TruncMonth("date"))
    )
    months = list(
        recent.values_list("month").annotate(billed=sum_of("charges"), used=sum_of("therms")).order_by("month")
    )
    owing = [bands for utility in Utility.objects.all() for _, bands in aged(utility.accounts.all(), today)]
    found = months, [(band, total(max(row[n], ZERO) for row in owing)) for n, band in enumerate([*BANDS, OLDEST])]
    if (took := time.monotonic() - started) > 0.5:
        cache.set("home-totals", found, min(took * 600, 6 * 3600))
    return found


def _billing(request: HttpRequest) -> list[Panel]:
    if not request.user.has_perm("bills.view_bill"):
        return []
    today, may_run = timezone.localdate(), request.user.has_perm("bills.add_billrun")
    due = [
        [
            cycle.utility.name,
            cycle,
            scheduled,
            accounts,
            anchor(list_url(BillRun, "start", utility=cycle.utility_id, cycle=cycle.pk), "Bill") if may_run else "",
        ]
        for cycle, scheduled, accounts in cycles_due(today)
    ]
    runs = BillRun.objects.select_related("utility").annotate(issued=Count("bills"))
    latest = BillRun.objects.values_list("pk", flat=True)[:5]
    months, aging = _totals(today)
    this_month = today.replace(day=1)
    return [
        Panel(
            "Cycles due",
            headings=["Utility", "Cycle", "Read", ">To bill", ""],
            rows=due,
            empty="Nothing is due.",
            half=True,
        ),
        Panel(
            "Latest runs",
            headings=["Run", "Utility", "Status", ">Bills"],
            rows=[
                [link(run), run.utility.name, run.get_status_display(), run.issued]
                for run in runs.filter(pk__in=list(latest)).order_by("-id")
            ],
            half=True,
        ),
        Panel(
            "Dollars billed by month",
            chart=bars([(m, v, m == this_month) for m, v, _ in months]),
            half=True,
        ),
        Panel("Therms by month", chart=bars([(m, v, m == this_month) for m, _, v in months]), half=True),
        Panel(
            "Owed, by days past due",
            chart=bars([(band.replace("_", " ").capitalize(), owed, False) for band, owed in aging]),
            half=True,
        ),
    ]
