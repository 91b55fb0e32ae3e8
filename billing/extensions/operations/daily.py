"""What falls due on projects and areas. A year is dealt with once it is billed, and dated the day that it ended."""

from collections import Counter
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from billing.bills.queries import is_billed_to
from billing.extensions.models import Area, Invoice, Load, Project
from billing.extensions.operations.amortizing import end_period, review_area
from billing.extensions.operations.areas import propose_rate
from billing.extensions.operations.records import lock, note, send_invoice
from billing.extensions.operations.refunds import connect_loads, recalculate_year, recalculated_loads
from billing.extensions.queries import (
    accounts_at,
    bills_in,
    forecast_margin,
    next_commitment_year,
    next_reassessment,
    next_recalculation,
    refundable,
)
from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.worksheets.base import Working
from utilitybo.db import sum_of
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, cents, dollars, half_up, plain, total
from utilitybo.periods import DAY, Period, add_months


def _settle_commitment(project: Project, ends: date) -> None:
    loads, sheet = project.loads.filter(further=False), Working()
    year, committed = Period(add_months(ends, -12), ends), project.committed_therms or ZERO
    taken = bills_in(loads, year).aggregate(therms=sum_of("therms"))["therms"]
    short = sheet.figure("Therms committed to", committed, places=2) - sheet.figure("Therms taken", taken, str(year), 2)
    project.years_settled += 1
    project.save()
    if short <= 0:
        note(project, ends, f"The commitment was met, with {plain(taken)} therms")
        return
    book, forecast = load_book(project.utility), list(loads.select_related("schedule", "companion"))
    by_use = total(forecast_margin(book, each, ends) - forecast_margin(book, each, ends, ZERO) for each in forecast)
    rate = half_up(by_use / total(each.annual_therms for each in forecast), 5)
    if amount := cents(sheet.dollars("Shortfall", short * rate, f"{plain(short)} therms × {dollars(rate, 5)}")):
        send_invoice(project, Invoice.Purpose.SHORTFALL, f"Shortfall in the year to {ends}", amount, ends, sheet.steps)


@transaction.atomic
def _attend_project(project: Project, day: date) -> Counter[str]:
    project = lock(project)
    before = project.refunds.count()
    automatic = project.utility.rules.extensions.recalculation != "on_request"

    def ready(ends: date, loads: QuerySet[Load]) -> bool:
        return ends <= day and is_billed_to(accounts_at(loads), ends)

    while automatic and (ends := next_recalculation(project)) and ready(ends, recalculated_loads(project)):
        connect_loads(project, ends)
        recalculate_year(project, ends)
    connect_loads(project, day)
    while (ends := next_commitment_year(project)) and ready(ends, project.loads.filter(further=False)):
        _settle_commitment(project, ends)
    pending = next_recalculation(project) if automatic else None
    lapsed = project.window_ends + DAY if project.window_ends else project.in_service_on
    if lapsed and lapsed <= day and project.kind != Project.Kind.TEMPORARY and not (pending and pending < lapsed):
        if left := refundable(project):
            note(project, lapsed, "The window has ended. Credited to plant", Transfer(GL.ADVANCES, GL.PLANT, left))
        if not next_commitment_year(project):
            project.status = Project.Status.CLOSED
            project.save()
    return Counter({"construction refund": project.refunds.count() - before})


@transaction.atomic
def _attend_area(area: Area, day: date) -> Counter[str]:
    area, proposed = review_area(area=area, day=day), 0
    if area.status != Area.Status.RUNNING:
        return Counter()
    accounts = accounts_at(area.premises.all())
    if area.ends_on <= day and is_billed_to(accounts, area.ends_on):
        end_period(area)
        return Counter()
    while (due := next_reassessment(area)) and due[0] <= day < area.ends_on and is_billed_to(accounts, due[0]):
        area.reassessments += 1
        area.save()
        try:
            proposed = bool(propose_rate(area, *due))
        except Refusal as refusal:
            note(area, due[0], f"{due[1]}, but it cannot be reassessed. {refusal}")
    return Counter({"area reassessment": proposed})


def attend_extensions(*, utility: Utility, day: date) -> Counter[str]:
    done: Counter[str] = Counter()
    for project in utility.projects.filter(status=Project.Status.IN_SERVICE).order_by("id"):
        done += _attend_project(project, day)
    for area in utility.areas.filter(status=Area.Status.RUNNING).order_by("id"):
        done += _attend_area(area, day)
    return done
