"""The staff home page: today's work."""

from typing import Any

from django.db.models import Count
from django.db.models.functions import TruncMonth
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html

from accounts.models import Read
from billing.analysis.queries import running_out
from billing.bills.models import Bill, BillRun, Hold
from billing.bills.queries import cycles_due
from billing.contracts.models import Proposal
from tariffs.models import RateChange, Utility
from utilitybo.admin.links import anchor, link, list_url
from utilitybo.admin.panels import Panel, Tile, badge
from utilitybo.charts import bars
from utilitybo.db import sum_of
from utilitybo.errors import listed
from utilitybo.periods import add_months
from utilitybo.templatetags.figures import number

# A label, a model, which of its records wait for someone, and the filter that lists them.
QUEUES: list[tuple[str, Any, dict[str, Any], dict[str, str]]] = [
    ("Held accounts", Hold, {"cleared_at": None}, {}),
    ("Reads to review", Read, {"status": "held"}, {"status__exact": "held"}),
    ("Rate changes to approve", RateChange, {"status": "proposed"}, {"status__exact": "proposed"}),
    ("Review proposals", Proposal, {"status": "open"}, {"status__exact": "open"}),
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
    for label, model, waiting, query in QUEUES:
        if request.user.has_perm(f"{model._meta.app_label}.view_{model._meta.model_name}"):
            count = model.objects.filter(**waiting).count()
            tiles.append(Tile(label, number(count), url=list_url(model, **query), tone="warning" if count else ""))
    return [Panel(tiles=tiles)] if tiles else []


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
    recent = Bill.objects.live().filter(date__gte=add_months(today.replace(day=1), -12))
    months = list(
        recent.annotate(month=TruncMonth("date"))
        .values_list("month")
        .annotate(billed=sum_of("charges"), used=sum_of("therms"))
        .order_by("month")
    )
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
    ]
