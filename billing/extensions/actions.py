"""What staff and programs can do with projects and areas."""

from billing.extensions import inputs
from billing.extensions.models import Area, AreaRate, Invoice, Load, Project, ProjectRefund
from billing.extensions.operations import areas, premises, projects, records, refunds
from utilitybo.actions import Condition, Given, Nothing, Reason, list_action, record_action
from utilitybo.money import ZERO

CHANGE_PROJECT = "extensions.change_project"
APPROVE_REFUND = "extensions.approve_projectrefund"
CHANGE_INVOICE = "extensions.change_invoice"
CHANGE_AREA = "extensions.change_area"

Status = Project.Status

IS_AN_ESTIMATE = Condition(
    lambda project: project.status == Status.ESTIMATE,
    "This cannot be done now, as the project is no longer an estimate.",
)
IS_AGREED = Condition(
    lambda project: project.status == Status.AGREED,
    "This cannot be done now, as the project's status is not “Agreed”.",
)
IS_NOT_BUILT = Condition(
    lambda project: project.status in (Status.ESTIMATE, Status.AGREED),
    "This cannot be done now, as the project has been built or canceled.",
)
IS_NOT_OVER = Condition(
    lambda project: project.status in (Status.ESTIMATE, Status.AGREED, Status.IN_SERVICE),
    "This cannot be done now, as the project is closed or canceled.",
)
HAS_A_REFUND_WINDOW = Condition(
    lambda project: project.window_ends is not None,
    "Only an advance for a main that is in service can be refunded.",
)
IS_TEMPORARY_SERVICE = Condition(
    lambda project: project.kind == Project.Kind.TEMPORARY and project.status == Status.IN_SERVICE,
    "This is only for temporary service that is still in service.",
)
IS_A_FURTHER_CUSTOMER = Condition(lambda load: load.further, "A refund is only for a further customer.")
REFUND_IS_WAITING = Condition(lambda refund: refund.is_waiting, "This refund is already paid or declined.")
INVOICE_IS_UNPAID = Condition(lambda invoice: invoice.unpaid > 0, "This invoice has nothing left to pay.")
AREA_IS_RUNNING = Condition(lambda area: area.status == Area.Status.RUNNING, "This area's surcharge has stopped.")
RATE_IS_PROPOSED = Condition(lambda rate: rate.is_proposed, "This proposal is already accepted or declined.")


@list_action(inputs.ProjectInput, "extensions.add_project")
def start_project(given: Given) -> Project:
    """Start an estimate. `scfh` is the load behind an excess flow valve, other than a single-family house's."""
    return projects.start_project(
        utility=given["utility"],
        name=given["name"],
        kind=given["kind"],
        applicant=given["applicant"],
        cost=given["cost"],
        scfh=given["scfh"],
        day=given["day"],
    )


@record_action(inputs.LoadsInput, CHANGE_PROJECT, when=IS_NOT_OVER)
def add_project_premises(project: Project, given: Given) -> Project:
    """Add premises that have the same forecast. Once the project is agreed, they are further customers."""
    return premises.add_project_premises(
        project=project,
        premise=given["premise"],
        addresses=given["addresses"],
        city=given["city"],
        state=given["state"],
        zip=given["zip"],
        jurisdiction=given["jurisdiction"],
        annual_therms=given["annual_therms"],
        schedule=given["schedule"],
        companion=given["companion"],
        terms=given["terms"],
        further=given["further"],
        connection_cost=given["connection_cost"] or ZERO,
        needs_main=given["needs_main"],
        day=given.today,
        by=given.user,
    )


@record_action(inputs.CostInput, CHANGE_PROJECT, when=IS_AN_ESTIMATE)
def revise_estimate(project: Project, given: Given) -> Project:
    """Price an estimate again, at today's rates."""
    return projects.revise_estimate(project=project, cost=given["cost"], day=given.today)


@record_action(inputs.AgreeInput, CHANGE_PROJECT, when=IS_AN_ESTIMATE)
def agree_project(project: Project, given: Given) -> Project:
    """Record the agreement, and invoice the applicant. The utility may ask for less than the estimate."""
    return projects.agree_project(
        project=project,
        day=given["day"],
        amount=given["amount"],
        reason=given["reason"],
        window_months=given["window_months"],
        recalculate_on=given["recalculate_on"],
        committed_therms=given["committed_therms"],
        committed_years=given["committed_years"],
        by=given.user,
    )


@record_action(inputs.Dated, CHANGE_PROJECT, when=IS_AGREED)
def put_in_service(project: Project, given: Given) -> Project:
    """Record that the work is done. Any refund window starts."""
    return projects.put_in_service(project=project, day=given["day"], by=given.user)


@record_action(Nothing, CHANGE_PROJECT, when=HAS_A_REFUND_WINDOW)
def request_recalculation(project: Project, given: Given) -> Project:
    """Work the allowance out again from what was really billed in the year."""
    return refunds.request_recalculation(project=project, day=given.today, by=given.user)


@record_action(inputs.AssignInput, CHANGE_PROJECT)
def assign_refunds(project: Project, given: Given) -> Project:
    """Say who gets the project's refunds. With no assignee, they go back to the applicant."""
    return projects.assign_refunds(project=project, assignee=given["assignee"], day=given.today)


@record_action(inputs.SalvageInput, CHANGE_PROJECT, when=IS_TEMPORARY_SERVICE)
def end_temporary_service(project: Project, given: Given) -> Project:
    """Record that the facilities are removed. What they fetched waits to be refunded."""
    return projects.end_temporary_service(
        project=project, day=given["day"], salvage=given["salvage"] or ZERO, by=given.user
    )


@record_action(Reason, CHANGE_PROJECT, when=IS_NOT_BUILT)
def cancel_project(project: Project, given: Given) -> Project:
    """Cancel work that was never built. Whatever was paid waits to be refunded."""
    return projects.cancel_project(project=project, reason=given["reason"], day=given.today, by=given.user)


@record_action(Nothing, CHANGE_PROJECT)
def remove_load(load: Load, given: Given) -> Project:
    """Take a premise off its project."""
    return projects.remove_load(load=load, day=given.today)


@record_action(inputs.ConnectionInput, CHANGE_PROJECT, when=IS_A_FURTHER_CUSTOMER)
def refund_for_customer(load: Load, given: Given) -> ProjectRefund:
    """Raise a further customer's refund by hand, such as with the real cost of connecting."""
    return refunds.refund_for_customer(load=load, connection_cost=given["connection_cost"], by=given.user)


@record_action(inputs.CheckNumberInput, APPROVE_REFUND, when=REFUND_IS_WAITING)
def approve_refund(refund: ProjectRefund, given: Given) -> ProjectRefund:
    """Pay a refund, to the assignee if there is one."""
    return refunds.approve_project_refund(
        refund=refund, check_number=given["check_number"], day=given.today, by=given.user
    )


@record_action(Reason, APPROVE_REFUND, when=REFUND_IS_WAITING)
def decline_refund(refund: ProjectRefund, given: Given) -> ProjectRefund:
    """Decide not to pay a refund."""
    return refunds.decline_project_refund(refund=refund, reason=given["reason"], day=given.today, by=given.user)


@record_action(inputs.InvoicePaymentInput, CHANGE_INVOICE, when=INVOICE_IS_UNPAID)
def pay_invoice(invoice: Invoice, given: Given) -> Invoice:
    """Record a payment. With no amount, it is all that is unpaid."""
    return records.pay_invoice(
        invoice=invoice, day=given["day"], amount=given["amount"], reference=given["reference"], by=given.user
    )


@record_action(Reason, CHANGE_INVOICE, when=INVOICE_IS_UNPAID)
def cancel_invoice(invoice: Invoice, given: Given) -> Invoice:
    """Let go of what is unpaid."""
    return records.cancel_invoice(invoice=invoice, reason=given["reason"], day=given.today, by=given.user)


@list_action(inputs.AreaInput, "extensions.add_area")
def open_area(given: Given) -> Area:
    """Open a surcharge area. Its amortization period has as many years as its forecast."""
    return areas.open_area(
        utility=given["utility"],
        name=given["name"],
        excess_cost=given["excess_cost"],
        cost_of_capital=given["cost_of_capital"],
        annual_therms=given["annual_therms"],
        in_service_on=given["in_service_on"],
        fixed_customers=given["fixed_customers"],
        fixed_share=given["fixed_share"] or ZERO,
        guarantor=given["guarantor"],
        by=given.user,
    )


@record_action(inputs.PremisesInput, CHANGE_AREA, when=AREA_IS_RUNNING)
def add_area_premises(area: Area, given: Given) -> Area:
    """Add premises that have the same forecast. Their next bills carry the surcharge."""
    return premises.add_area_premises(
        area=area,
        premise=given["premise"],
        addresses=given["addresses"],
        city=given["city"],
        state=given["state"],
        zip=given["zip"],
        jurisdiction=given["jurisdiction"],
        annual_therms=given["annual_therms"],
    )


@record_action(inputs.PremiseInput, CHANGE_AREA)
def leave_area(area: Area, given: Given) -> Area:
    """Take out a premise that was added in error. Rebill it afterward to give back what it was charged."""
    return areas.leave_area(area=area, premise=given["premise"], day=given.today)


@record_action(Nothing, CHANGE_AREA, when=RATE_IS_PROPOSED)
def accept_rate(rate: AreaRate, given: Given) -> AreaRate:
    """Accept a proposed surcharge. It applies to periods that close after today."""
    return areas.accept_rate(rate=rate, day=given.today, by=given.user)


@record_action(inputs.ForecastInput, CHANGE_AREA, when=RATE_IS_PROPOSED)
def revise_forecast(rate: AreaRate, given: Given) -> AreaRate:
    """Work a proposal out again, with a new forecast for each year that is left."""
    return areas.revise_forecast(rate=rate, annual_therms=given["annual_therms"])


@record_action(Reason, CHANGE_AREA, when=RATE_IS_PROPOSED)
def decline_rate(rate: AreaRate, given: Given) -> AreaRate:
    """Turn a proposal down, so that the surcharge stays as it is."""
    return areas.decline_rate(rate=rate, reason=given["reason"], day=given.today, by=given.user)
