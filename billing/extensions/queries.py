"""Margins, balances and deadlines."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate
from typing import Any

from django.db.models import Min, Q, QuerySet

from accounts.models import Account
from billing.bills.models import Bill, BillLine
from billing.corrections.models import MeterAdjustmentLine
from billing.extensions.amortization import Month, amortize, month_of
from billing.extensions.models import Area, Load, Project, ProjectRefund
from billing.ledger.chart import GL
from tariffs import rating
from tariffs.rating.pinning import pin_all
from tariffs.rules import Rules
from tariffs.vocabulary import CONTRACT_MONTH, MARGIN
from tariffs.worksheets.extensions import by_month
from utilitybo.db import sum_of
from utilitybo.money import ZERO, cents, percent, total
from utilitybo.periods import Period, add_months, whole_months


def forecast_margin(book: rating.Book, load: Load, day: date, annual_therms: Decimal | None = None) -> Decimal:
    """A year of a load's customer, demand and distribution charges, at one day's rates, its use spread evenly."""
    service = rating.Service(
        load.schedule.code,
        Period(day - timedelta(days=book.rules.billing.month_days), day),
        (load.annual_therms if annual_therms is None else annual_therms) / 12,
        companion=load.companion.code if load.companion else "",
        terms={CONTRACT_MONTH: Decimal(1)} | {name: Decimal(value) for name, value in load.terms.items()},
        base_only=True,
    )
    book = pin_all(book, day)
    # Each calendar month is priced, as a rate may be seasonal.
    closings = (add_months(day, ahead) for ahead in range(12))
    months = (replace(service, period=Period(end - timedelta(days=service.period.days), end)) for end in closings)
    lines = (line for month in months for line in rating.rate(book, month).lines)
    return cents(total(line.quantity * line.rate for line in lines if line.kind in MARGIN))


def earns(book_rules: Rules, load: Load) -> bool:
    return load.schedule.code not in book_rules.extensions.no_allowance


def accounts_at(places: QuerySet[Any]) -> QuerySet[Account]:
    return Account.objects.filter(premise__in=places.values("premise"))


def bills_in(loads: QuerySet[Load], year: Period) -> QuerySet[Bill]:
    """The live bills whose last day is in a year."""
    return Bill.objects.live().filter(account__in=accounts_at(loads), ends__gt=year.start, ends__lte=year.end)


def billed_margin(loads: QuerySet[Load], year: Period) -> Decimal:
    lines = BillLine.objects.filter(bill__in=bills_in(loads, year), kind__in=MARGIN, one_off=None)
    return Decimal(lines.aggregate(margin=sum_of("amount"))["margin"])


def refundable(project: Project) -> Decimal:
    """What is held, less the refunds that wait for approval."""
    waiting = project.refunds.filter(status=ProjectRefund.Status.WAITING).aggregate(sum=sum_of("amount"))["sum"]
    return max(project.held - waiting, ZERO)


def lapsed(project: Project) -> Decimal:
    """What went to plant when the window ended. A refund that was earned in time can call it back."""
    moved = project.events.filter(Q(entry__postings__credit=GL.PLANT) | Q(entry__postings__debit=GL.PLANT))
    return -Decimal(moved.aggregate(sum=sum_of("held"))["sum"])


def next_recalculation(project: Project) -> date | None:
    """The end of the next year whose revenue may bring a refund."""
    rules, done = project.utility.rules.extensions, project.recalculations
    if not (project.is_refundable and project.in_service_on and project.paid_on):
        return None
    if rules.recalculation == "anniversaries":
        day = add_months(project.paid_on, 12 * (done + 1))
        return day if done < rules.anniversaries and day <= (project.window_ends or day) else None
    if done:
        return None
    if rules.recalculation == "on_request":
        first = accounts_at(project.loads.filter(further=False)).aggregate(day=Min("starts"))["day"]
        return add_months(max(first, project.in_service_on), 12) if first else None
    return project.recalculate_on or add_months(project.in_service_on, 12)


def next_commitment_year(project: Project) -> date | None:
    if project.in_service_on and project.years_settled < (project.committed_years or 0):
        return add_months(project.in_service_on, 12 * (project.years_settled + 1))
    return None


def project_deadline(project: Project) -> tuple[date, str] | None:
    dates: list[tuple[date | None, str]] = [
        (each.due_on, f"{each} is due") for each in project.invoices.filter(unpaid__gt=0)
    ]
    if project.status == Project.Status.IN_SERVICE:
        asked = project.utility.rules.extensions.recalculation == "on_request"
        dates += [
            (next_recalculation(project), "A recalculation may be requested" if asked else "Recalculation"),
            (next_commitment_year(project), "A year of the commitment ends"),
            (project.window_ends if project.held else None, "The refund window ends"),
        ]
    return min(((day, what) for day, what in dates if day), default=None)


def amortization_of(area: Area, through: date = date.min) -> list[Month]:
    """From live bills and meter adjustments alone, so it follows cancellations and rebills. It runs to the last of
    them, or to a date.
    """
    lines = BillLine.objects.filter(bill__account__in=accounts_at(area.premises.all()), code=area.line_code)
    billed: dict[int, dict[int, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for account, closing, amount in lines.filter(bill__cancellation=None).values_list(
        "bill__account", "bill__ends", "amount"
    ):
        billed[month_of(area.in_service_on, closing)][account] += amount
    adjusted = MeterAdjustmentLine.objects.filter(code=area.line_code)
    for account, day, amount in adjusted.values_list("adjustment__entry__account", "adjustment__entry__date", "amount"):
        billed[month_of(area.in_service_on, min(day, area.ends_on))][account] += amount
    gone = whole_months(area.in_service_on, min(max(through, area.in_service_on), area.ends_on))
    months = [billed[month] for month in range(1, max(gone, *billed, 0) + 1)]
    return amortize(area.excess_cost, area.cost_of_capital, area.in_service_on, months)


def forecast_of(area: Area) -> list[Month]:
    """The balance had the first forecast come true, at the first surcharge."""
    first = area.rates.earliest("id")
    therms = by_month([Decimal(each) for each in area.annual_therms])
    fixed = [Decimal(each) for each in area.fixed_customers] or [ZERO] * len(area.annual_therms)
    billed = [{0: cents(used * first.per_therm + fixed[n // 12] * first.per_month)} for n, used in enumerate(therms)]
    return amortize(area.excess_cost, area.cost_of_capital, area.in_service_on, billed)


def next_reassessment(area: Area) -> tuple[date, str] | None:
    rules = area.utility.rules.aep
    years = sorted(year for year in rules.reassess_years if year < len(area.annual_therms))
    dates = [
        (add_months(area.in_service_on, 12 * year), f"Year {year} has ended") for year in years[area.reassessments :]
    ]
    if not area.reassessments:
        wanted = max(map(Decimal, area.annual_therms)) * rules.connected_share
        first = dict(accounts_at(area.premises.all()).values_list("premise").annotate(Min("starts")).order_by())
        joined = sorted(
            (first[p], therms) for p, therms in area.premises.values_list("premise", "annual_therms") if p in first
        )
        loads = accumulate(therms for _, therms in joined)
        reached = [
            max(day, area.in_service_on) for (day, _), load in zip(joined, loads, strict=True) if load >= wanted > 0
        ]
        dates += [(day, f"{percent(rules.connected_share)} of the forecast load is connected") for day in reached[:1]]
    return min(dates, default=None)


def area_deadline(area: Area) -> tuple[date, str] | None:
    if area.status != Area.Status.RUNNING:
        return None
    due = next_reassessment(area)
    return (due[0], "Reassessment") if due else (area.ends_on, "The period ends")
