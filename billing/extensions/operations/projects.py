"""A project's life: estimate, agreement, in service, closed."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Premise
from accounts.operations.agreements import NewAgreement
from billing.extensions.models import Invoice, Load, Project
from billing.extensions.operations.records import (
    UnableToExtend,
    cancel_invoice,
    lock,
    note,
    queue_refund,
    send_invoice,
)
from billing.extensions.operations.refunds import connect_loads
from billing.extensions.queries import earns, forecast_margin
from tariffs.models import Schedule, Utility
from tariffs.queries import load_book
from tariffs.worksheets.base import Working
from tariffs.worksheets.extensions import Macc, macc
from utilitybo.batches import grouped
from utilitybo.db import sum_of
from utilitybo.errors import counted
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, dollars, plain
from utilitybo.pdf.statements import addressee
from utilitybo.periods import DAY, whole_months

Kind, Status = Project.Kind, Project.Status


def _at(project: Project, *statuses: str) -> Project:
    project = lock(project)
    if project.status not in statuses:
        raise UnableToExtend(f"This cannot be done now, as the project's status is “{project.get_status_display()}”.")
    return project


def _estimate(project: Project, day: date) -> Project:
    sheet, project.estimated_on = Working(), day
    if project.earns_allowance:
        book, project.annual_margin = load_book(project.utility), ZERO
        loads = project.loads.filter(further=False).select_related("schedule", "companion")
        for same in grouped(
            loads, lambda each: (each.schedule_id, each.companion_id, each.annual_therms, str(each.terms))
        ).values():
            load = same[0]
            margin = forecast_margin(book, load, day) if earns(book.rules, load) else ZERO
            label = (
                f"{counted(len(same), 'premise')} on {load.schedule.code}, "
                f"at {plain(load.annual_therms, grouped=True)} therms a year"
            )
            how = f"{dollars(margin)} each" if earns(book.rules, load) else "This schedule earns no allowance"
            project.annual_margin += sheet.dollars(label, margin * len(same), how)
        worked = macc(book, Macc(annual_margin=project.annual_margin, cost=project.cost))
        project.allowance, project.amount = (Decimal(worked.results[name]) for name in ("macc", "advance"))
        sheet.steps += worked.steps
    else:
        project.amount = sheet.dollars("Cost of the work", project.cost, "There is no allowance")
    project.working = sheet.steps
    project.save()
    return project


@transaction.atomic
def start_project(
    *,
    utility: Utility,
    name: str,
    applicant: str,
    cost: Decimal,
    day: date,
    kind: str = Kind.MAIN,
    scfh: int | None = None,
) -> Project:
    """Start an estimate. `scfh` is the load behind an excess flow valve, other than a single-family house's."""
    rules = utility.rules.extensions
    check_amount(cost)
    if not rules.in_use:
        raise UnableToExtend(f"The tariff of {utility} has no rules for extensions.")
    if kind == Kind.VALVE and rules.valve_scfh and (scfh or 0) > rules.valve_scfh:
        raise UnableToExtend(f"An excess flow valve is for a load of at most {rules.valve_scfh:,} SCFH.")
    if utility.projects.filter(name=name).exists():
        raise UnableToExtend(f"There is already a project named {name}.")
    project = Project(
        utility=utility, name=name, kind=kind, applicant=addressee(applicant), cost=cost, estimated_on=day
    )
    project.save()
    note(project, day, "Estimate started")
    return _estimate(project, day)


@transaction.atomic
def add_loads(
    *,
    project: Project,
    schedule: Schedule,
    annual_therms: Decimal,
    day: date,
    premises: Sequence[Premise],
    companion: Schedule | None = None,
    terms: Mapping[str, Decimal] | None = None,
    further: bool = False,
    connection_cost: Decimal = ZERO,
    needs_main: bool = False,
    by: User | None = None,
) -> Project:
    """Add premises that have the same forecast. Once the project is agreed, they are further customers."""
    project = _at(project, Status.ESTIMATE, Status.AGREED, Status.IN_SERVICE)
    further = further or project.status != Status.ESTIMATE
    if annual_therms <= 0:
        raise UnableToExtend(
            "A forecast of zero therms earns nothing. Give the therms that a premise will use in a year."
        )
    if connection_cost < 0 or ((connection_cost or needs_main) and not further):
        raise UnableToExtend("Only a further customer has a cost of connecting, and it cannot be negative.")
    if any(each and each.utility_id != project.utility_id for each in (schedule, companion, *premises)):
        raise UnableToExtend(f"The schedule and premises must be {project.utility}'s.")
    if taken := Load.objects.filter(premise__in=premises).first():
        raise UnableToExtend(f"{taken} is already on the project {taken.project}.")
    agreement = NewAgreement(schedule, companion, terms=terms or {})
    agreement.check_author(project.utility, by)
    agreement.check(book := load_book(project.utility), day, is_new=True)
    loads = Load.objects.bulk_create(
        Load(
            project=project,
            premise=premise,
            schedule=schedule,
            companion=companion,
            terms={name: plain(value) for name, value in agreement.terms.items()},
            annual_therms=annual_therms,
            further=further,
            connection_cost=connection_cost,
            needs_main=needs_main,
        )
        for premise in premises
    )
    forecast_margin(book, loads[0], day)  # Better refused now than at a move-in.
    connect_loads(project, day, by)
    return _estimate(project, day) if project.status == Status.ESTIMATE else project


@transaction.atomic
def remove_load(*, load: Load, day: date) -> Project:
    project = _at(load.project, Status.ESTIMATE, Status.AGREED, Status.IN_SERVICE)
    if (project.status != Status.ESTIMATE and not load.further) or load.refunds.exists():
        raise UnableToExtend("The agreement or a refund rests on this premise, so it stays.")
    Load.objects.filter(pk=load.pk).delete()
    return _estimate(project, day) if project.status == Status.ESTIMATE else project


@transaction.atomic
def revise_estimate(*, project: Project, cost: Decimal, day: date) -> Project:
    """Price it again, at today's rates."""
    project = _at(project, Status.ESTIMATE)
    check_amount(cost)
    project.cost = cost
    note(project, day, f"Estimate revised, at a cost of {dollars(cost)}")
    return _estimate(project, day)


def _check_commitment(project: Project, therms: Decimal | None, years: int | None) -> None:
    rules = project.utility.rules.extensions
    if therms is None and years is None:
        return
    if not (rules.commitments and project.earns_allowance):
        raise UnableToExtend("The tariff provides for no commitment on this work.")
    forecast = project.loads.filter(further=False).aggregate(therms=sum_of("annual_therms"))["therms"]
    if not (therms and years and therms > 0 and years > 0):
        raise UnableToExtend("A commitment needs both its therms and its years.")
    if therms > forecast:
        raise UnableToExtend(f"A commitment cannot exceed the {plain(forecast)} therms that the allowance rests on.")
    if years > (rules.commitment_years or years):
        raise UnableToExtend(f"A commitment runs for at most {rules.commitment_years} years.")


@transaction.atomic
def agree_project(
    *,
    project: Project,
    day: date,
    amount: Decimal | None = None,
    reason: str = "",
    window_months: int | None = None,
    recalculate_on: date | None = None,
    committed_therms: Decimal | None = None,
    committed_years: int | None = None,
    by: User | None = None,
) -> Project:
    """Record the agreement, and invoice the applicant. The utility may ask for less than the estimate."""
    project = _at(project, Status.ESTIMATE)
    rules = project.utility.rules.extensions
    if project.earns_allowance and not project.loads.filter(further=False).exists():
        raise UnableToExtend("The forecast is of zero therms. Add the premises that it will serve.")
    if window_months not in (None, rules.window_months) and not rules.window_negotiable:
        raise UnableToExtend(f"The tariff fixes the refund window at {rules.window_months} months.")
    if recalculate_on and (rules.recalculation != "agreed_date" or recalculate_on <= day):
        raise UnableToExtend(
            "A date for recalculating is only for a tariff that lets one be agreed, and must be ahead."
        )
    _check_commitment(project, committed_therms, committed_years)
    if amount is not None and amount != project.amount:
        if not (0 <= amount < project.amount and reason):
            raise UnableToExtend(f"The estimate is {dollars(project.amount)}. A lower amount needs a reason.")
        project.amount = amount
        project.working.append(["Agreed", reason, dollars(amount)])
    project.status, project.recalculate_on = Status.AGREED, recalculate_on
    project.window_months = (window_months or rules.window_months) if project.is_refundable else None
    project.committed_therms, project.committed_years = committed_therms, committed_years
    project.save()
    note(project, day, "Agreement signed")
    if project.amount:
        what = "Refundable advance" if project.is_refundable else f"{project.get_kind_display()}, not refundable"
        send_invoice(project, Invoice.Purpose.CONSTRUCTION, what, project.amount, day, project.working, by)
    return project


@transaction.atomic
def put_in_service(*, project: Project, day: date, by: User | None = None) -> Project:
    """The work is done, and any refund window starts."""
    project = _at(project, Status.AGREED)
    if project.is_refundable and project.amount and not project.paid_on:
        raise UnableToExtend("The advance has not been paid.")
    if day < (agreed := project.events.filter(entry=None).latest("date").date):
        raise UnableToExtend(f"It was agreed on {agreed}, which is after {day}.")
    project.in_service_on = day
    finished = not (project.held or project.committed_years or project.kind == Kind.TEMPORARY)
    project.status = Status.CLOSED if finished else Status.IN_SERVICE
    if project.recalculate_on and project.window_ends and project.recalculate_on > project.window_ends:
        project.window_months = whole_months(day, project.recalculate_on - DAY) + 1  # The agreed date sets the window.
    project.save()
    note(project, day, "In service")
    connect_loads(project, day, by)
    return project


@transaction.atomic
def assign_refunds(*, project: Project, day: date, assignee: str = "") -> Project:
    """With no assignee, refunds go back to the applicant."""
    project = lock(project)
    project.assignee = addressee(assignee) if assignee else ""
    project.save()
    note(project, day, f"Refunds go to {(project.assignee or project.applicant).splitlines()[0]}")
    return project


@transaction.atomic
def end_temporary_service(*, project: Project, day: date, salvage: Decimal = ZERO, by: User | None = None) -> Project:
    """The facilities are removed, and the applicant is credited with what they fetched."""
    project = _at(project, Status.IN_SERVICE)
    if project.kind != Kind.TEMPORARY:
        raise UnableToExtend("This is only for temporary service.")
    if salvage:
        check_amount(salvage)
        if salvage > (paid := project.amount if project.paid_on else ZERO):
            raise UnableToExtend(f"The credit cannot exceed the {dollars(paid)} that was paid in full.")
        queue_refund(project, date=day, reason="Salvage", amount=salvage, raised_by=by)
    project.status = Status.CLOSED
    project.save()
    note(project, day, "Removed")
    return project


@transaction.atomic
def cancel_project(*, project: Project, reason: str, day: date, by: User | None = None) -> Project:
    """For work that was never built. Whatever was paid waits to be refunded."""
    project = _at(project, Status.ESTIMATE, Status.AGREED)
    for invoice in project.invoices.filter(unpaid__gt=0):
        cancel_invoice(invoice=invoice, reason=reason, day=day, by=by)
    project.refresh_from_db()
    if project.status == Status.AGREED and project.amount:
        queue_refund(project, date=day, reason="The project was canceled", amount=project.amount, raised_by=by)
    project.loads.all().delete()  # Its premises may join another.
    project.status = Status.CANCELLED
    project.save()
    note(project, day, f"Canceled: {reason}")
    return project
