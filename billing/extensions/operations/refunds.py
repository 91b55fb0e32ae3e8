"""Refunds of advances. Each is raised with its working, and paid when a second person approves it."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Min, QuerySet

from accounts.models import Account
from accounts.queries import agreement_on
from billing.bills.queries import is_billed_to
from billing.extensions.models import Load, Project, ProjectRefund
from billing.extensions.operations.records import UnableToExtend, lock, note, queue_refund
from billing.extensions.queries import (
    accounts_at,
    billed_margin,
    earns,
    forecast_margin,
    lapsed,
    next_recalculation,
    refundable,
)
from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from tariffs.queries import load_book
from tariffs.worksheets.base import Working
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, cents, dollars, plain
from utilitybo.periods import Period, add_months

Status = ProjectRefund.Status


def _raise(
    project: Project, day: date, reason: str, sheet: Working, earned: Decimal, by: User | None, load: Load | None = None
) -> ProjectRefund | None:
    amount = min(max(cents(earned), ZERO), left := refundable(project) + lapsed(project))
    sheet.dollars("Refund", amount, f"At most the {dollars(left)} that is left of the advance")
    if not amount:
        said = "; ".join(f"{label} {figure}" for label, _, figure in sheet.steps[:-1])
        note(project, day, f"{reason}: no refund. {said}")
        return None
    if (short := amount - refundable(project)) > 0:
        note(
            project,
            day,
            "Taken back from plant, for a refund earned in time",
            Transfer(GL.PLANT, GL.ADVANCES, short),
            by,
        )
    return queue_refund(project, date=day, reason=reason, amount=amount, working=sheet.steps, raised_by=by, load=load)


def _check_window(project: Project, day: date) -> None:
    if not project.window_ends:
        raise UnableToExtend("Only an advance for a main that is in service can be refunded.")
    if day > project.window_ends:
        raise UnableToExtend(f"The refund window ended on {project.window_ends}, which is before {day}.")


def _refund_for(project: Project, load: Load, by: User | None) -> ProjectRefund | None:
    rules, sheet = project.utility.rules, Working()
    if not rules.extensions.further_customers:
        raise UnableToExtend("The tariff gives no refund for a further customer.")
    if not (load.further and load.connected_on):
        raise UnableToExtend("A refund is only for a further customer who has connected.")
    if load.needs_main:
        raise UnableToExtend("It took another main to serve this customer, so there is no refund.")
    _check_window(project, day := max(load.connected_on, project.in_service_on or load.connected_on))
    # The customer may have taken another schedule than the one that was forecast.
    taken = agreement_on(load.premise.accounts.earliest("starts"), day)
    load.schedule, load.companion, load.terms = taken.schedule, taken.companion, taken.terms
    margin = forecast_margin(load_book(project.utility), load, day) if earns(rules, load) else ZERO
    sheet.dollars("Annual margin", margin, f"{load.schedule.code}, at {plain(load.annual_therms, grouped=True)} therms")
    multiple = rules.extensions.multiple or ZERO
    allowance = sheet.dollars("Allowance", margin * multiple, f"× {plain(multiple)}")
    earned = allowance - sheet.dollars("Cost of connecting", load.connection_cost)
    return _raise(project, day, f"Further customer at {load}", sheet, earned, by, load)


def connect_loads(project: Project, day: date, by: User | None = None) -> int:
    """Note each premise of a locked project that has its first customer, and count the refunds that they bring."""
    if not project.in_service_on:
        return 0
    waiting = project.loads.filter(connected_on=None).annotate(first=Min("premise__accounts__starts"))
    raised = 0
    for load in waiting.filter(first__lte=day).select_related("premise").order_by("first", "id"):
        load.connected_on = load.first
        load.save()
        try:
            raised += bool(load.further and _refund_for(project, load, by))
        except Refusal as refusal:
            note(project, load.first, f"{load} connected. {refusal}")
    return raised


def connect_after_move_in(order: Any, account: Account, by: User | None) -> None:
    if order.opens_account and (load := Load.objects.filter(premise=account.premise_id, connected_on=None).first()):
        connect_loads(lock(load.project), account.starts, by)


@transaction.atomic
def refund_for_customer(*, load: Load, connection_cost: Decimal, by: User | None = None) -> ProjectRefund:
    """Raise a further customer's refund by hand, such as with the real cost of connecting."""
    project, load = lock(load.project), Load.objects.get(pk=load.pk)
    if load.refunds.exclude(status=Status.DECLINED).exists():
        raise UnableToExtend("This premise already has its refund. If that waits and is wrong, decline it first.")
    load.connection_cost = connection_cost
    load.save()
    if (refund := _refund_for(project, load, by)) is None:
        raise UnableToExtend("The allowance does not exceed the cost of connecting, or nothing is left of the advance.")
    return refund


def recalculated_loads(project: Project) -> QuerySet[Load]:
    """Further customers count only where they bring no refund of their own, or the tariff counts everyone."""
    rules = project.utility.rules.extensions
    loads = project.loads.exclude(schedule__code__in=rules.no_allowance)
    return (
        loads if rules.recalculation == "anniversaries" or not rules.further_customers else loads.filter(further=False)
    )


def recalculate_year(project: Project, ends: date, by: User | None = None) -> ProjectRefund | None:
    rules, sheet, year = project.utility.rules.extensions, Working(), Period(add_months(ends, -12), ends)
    margin = sheet.dollars("Margin billed", billed_margin(recalculated_loads(project), year), str(year))
    if project.recalculate_on and project.in_service_on and year.start < project.in_service_on < ends:
        days = (ends - project.in_service_on).days
        margin = sheet.dollars("For a whole year", cents(margin * year.days / days), f"× {year.days} ÷ {days} days")
    if rules.recalculation == "anniversaries":
        earned = margin - sheet.dollars(
            "Margin forecast", project.annual_margin, f"The allowance ÷ {plain(rules.multiple or 0)}"
        )
    else:
        earned = sheet.dollars("Allowance on that", margin * (rules.multiple or 0), f"× {plain(rules.multiple or 0)}")
        earned -= sheet.dollars("First allowance", project.allowance)
    project.recalculations += 1
    project.save()
    return _raise(project, ends, f"Recalculation for the year to {ends}", sheet, earned, by)


@transaction.atomic
def request_recalculation(*, project: Project, day: date, by: User | None = None) -> Project:
    """Work the allowance out again from what was really billed in the year."""
    project = lock(project)
    ends = next_recalculation(project)
    # A year that ends with the window has a month in which to be billed and asked about.
    _check_window(project, ends if ends and ends <= day <= add_months(ends, 1) else day)
    if ends is None:
        raise UnableToExtend("No recalculation is left, or no customer has been served yet.")
    if day < ends or not is_billed_to(accounts_at(recalculated_loads(project)), ends):
        raise UnableToExtend(f"The year ends on {ends}, and must be billed first.")
    recalculate_year(project, ends, by)
    return project


def _decide(refund: ProjectRefund, status: str, by: User, remark: str) -> tuple[Project, ProjectRefund]:
    project, refund = lock(refund.project), ProjectRefund.objects.get(pk=refund.pk)
    if not refund.is_waiting:
        raise UnableToExtend(f"This refund is already {refund.status}.")
    refund.status, refund.decided_by, refund.note = status, by, remark
    return project, refund


@transaction.atomic
def approve_project_refund(*, refund: ProjectRefund, day: date, by: User, check_number: str = "") -> ProjectRefund:
    """Pay it, to the assignee if there is one."""
    project, refund = _decide(refund, Status.PAID, by, check_number)
    if by.pk == refund.raised_by_id:
        raise UnableToExtend("You raised this refund, so someone else must approve it.")
    if project.is_refundable and refund.amount > project.held:
        raise UnableToExtend(f"Only {dollars(project.held)} of the advance is left.")
    refund.paid_to = project.assignee or project.applicant
    refund.save()
    paid = Transfer(GL.ADVANCES if project.is_refundable else GL.PLANT, GL.CASH, refund.amount)
    note(project, max(day, refund.date), f"Refund to {refund.paid_to.splitlines()[0]}. {refund.reason}", paid, by)
    return refund


@transaction.atomic
def decline_project_refund(*, refund: ProjectRefund, reason: str, day: date, by: User) -> ProjectRefund:
    project, refund = _decide(refund, Status.DECLINED, by, reason)
    refund.save()
    note(project, day, f"{refund} declined: {reason}")
    if project.is_refundable and project.status in (Project.Status.CLOSED, Project.Status.CANCELLED):
        note(project, day, "Credited to plant", Transfer(GL.ADVANCES, GL.PLANT, refund.amount), by)
    return refund
