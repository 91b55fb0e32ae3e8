"""What a project's or an area's page shows. Its PDFs are made of the same panels."""

from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import accumulate

from django.http import HttpResponse
from django.utils.formats import date_format

from billing.extensions.models import Area, Invoice, Project
from billing.extensions.operations.areas import current_rate
from billing.extensions.queries import (
    amortization_of,
    area_deadline,
    earns,
    forecast_margin,
    forecast_of,
    project_deadline,
)
from tariffs.queries import load_book
from utilitybo import pdf
from utilitybo.admin.panels import Panel, Tile, working_panel
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, dollars, total
from utilitybo.pdf.statements import statement_pdf
from utilitybo.periods import add_months
from utilitybo.web.charts import bars_against


def _deadline(found: tuple[date, str] | None) -> Tile:
    return Tile("Next", date_format(found[0]), found[1]) if found else Tile("Next", "Nothing")


def timeline(owner: Project | Area) -> Panel:
    events = list(owner.events.all())
    if isinstance(owner, Area):
        return Panel(
            "Timeline",
            headings=["Date", "", "$Amount"],
            rows=[[e.date, e.description, e.amount or None] for e in events],
        )
    held = accumulate(event.held for event in events)
    rows = [[e.date, e.description, e.amount or None, so_far] for e, so_far in zip(events, held, strict=True)]
    return Panel("Timeline", headings=["Date", "", "$Amount", "$Advance held"], rows=rows)


def project_tiles(project: Project) -> list[Tile]:
    return [
        Tile("Construction cost", dollars(project.cost)),
        Tile("Allowance", dollars(project.allowance)),
        Tile("Refundable advance" if project.is_refundable else "Contribution", dollars(project.amount)),
    ]


def advance_chart(project: Project, today: date) -> list[Panel]:
    """The advance at each anniversary, against what it would be with every further premise connected by then."""
    if not (project.in_service_on and project.window_months and project.amount):
        return []
    book, events, rules = load_book(project.utility), list(project.events.all()), project.utility.rules
    further = project.loads.filter(further=True, needs_main=False).select_related("schedule", "companion")
    expected = ZERO
    for load in further if rules.extensions.further_customers else ():
        with suppress(Refusal):
            margin = forecast_margin(book, load, project.in_service_on) if earns(rules, load) else ZERO
            expected += max(margin * (rules.extensions.multiple or 0) - load.connection_cost, ZERO)
    points = []
    for month in sorted({*range(0, project.window_months, 6), project.window_months}):
        day = add_months(project.in_service_on, month)
        held = total(event.held for event in events if event.date <= day) if day <= today else ZERO
        points.append((day, held, [max(project.amount - expected * month / project.window_months, ZERO)]))
    text = "The line is the forecast: its further premises connecting evenly over the window."
    return [Panel("Advance held", text, chart=bars_against(points))]


def _terms(project: Project) -> list[str]:
    rules = project.utility.rules.extensions
    if not (project.is_refundable and project.amount):
        return ["This is not refundable." if project.amount else "There is nothing to pay."]
    when = {
        "first_year": "after the first year",
        "on_request": "after the first year, if you ask",
        "agreed_date": "on a date that we agree",
        "anniversaries": f"on each of {rules.anniversaries} anniversaries of your payment",
    }[rules.recalculation]
    terms = [
        "The advance bears no interest. We compare the revenue really billed "
        f"with this forecast {when}, and refund what it earns."
    ]
    if rules.further_customers:
        terms.append(
            "Each further customer who needs no other main brings a refund: "
            "their allowance, less the cost of connecting them."
        )
    return [
        *terms,
        "Refunds never exceed the advance, "
        f"and end {project.window_months or rules.window_months} months after the main is in service.",
    ]


def project_pdf(project: Project, today: date) -> HttpResponse:
    """The estimate until it is agreed, and the statement from then on."""
    estimate, source = project.status == Project.Status.ESTIMATE, project.utility.rules.extensions.source
    panels = [
        Panel(tiles=project_tiles(project)),
        working_panel(project.working, f"{project}: {project.get_kind_display().lower()}"),
        *([] if estimate else [timeline(project)]),
        Panel("Terms", points=[*_terms(project), f"Tariff: {source}."]),
    ]
    title, day = ("Estimate", project.estimated_on) if estimate else ("Statement", today)
    content = statement_pdf(title, project.utility.letterhead, project.applicant.splitlines(), day, panels)
    return pdf.response(content, f"project-{project.pk}")


def project_panels(project: Project, today: date) -> list[Panel]:
    held = [Tile("Advance held", dollars(project.held))] if project.is_refundable else []
    loads = [
        [each, each.schedule.code, each.annual_therms, each.further, each.connected_on]
        for each in project.loads.select_related("premise", "schedule")
    ]
    refunds = [[each.date, each, each.reason, each.get_status_display()] for each in project.refunds.order_by("id")]
    return [
        Panel(tiles=[*project_tiles(project), *held, _deadline(project_deadline(project))]),
        working_panel(project.working, "Estimate"),
        *advance_chart(project, today),
        Panel(
            "Premises",
            headings=["Premise", "Schedule", ">Therms a year", "Further", "Connected"],
            rows=loads,
        ),
        Panel("Refunds", headings=["Earned", "", "For", "Status"], rows=refunds),
        _invoices(project),
        timeline(project),
    ]


def _invoices(owner: Project | Area) -> Panel:
    rows = [[each, each.description, each.due_on, each.amount, each.unpaid] for each in owner.invoices.order_by("id")]
    return Panel("Invoices", headings=["", "For", "Due", "$Amount", "$Unpaid"], rows=rows)


def _area_summary(area: Area, today: date) -> list[Panel]:
    months, forecast = (
        amortization_of(area, today if area.status != Area.Status.RECOVERED else date.min),
        forecast_of(area),
    )
    rows = [[m.ends, m.carrying_cost, m.billed, m.balance, f.balance] for m, f in zip(months, forecast, strict=False)]
    tiles = [
        Tile("Excess cost", dollars(area.excess_cost)),
        Tile("Balance", dollars(max(months[-1].balance, ZERO) if months else area.excess_cost)),
        Tile(
            "Surcharge a therm",
            dollars(current_rate(area).per_therm, 5) if area.status == Area.Status.RUNNING else "Stopped",
        ),
        _deadline(area_deadline(area)),
    ]
    headings = ["Month to", "$Carrying cost", "$Billed", "$Balance", "$Forecast"]
    return [Panel(tiles=tiles), timeline(area), Panel("Amortization", headings=headings, rows=rows)]


def area_panels(area: Area, today: date) -> list[Panel]:
    tiles, events, schedule = _area_summary(area, today)
    balances = {row[0]: Decimal(str(row[3])) for row in schedule.rows}
    points = [(m.ends, max(balances.get(m.ends, ZERO), ZERO), [m.balance]) for m in forecast_of(area)[5::6]]
    rates = [[each.date, each, each.reason, each.get_status_display()] for each in area.rates.all()]
    premises = [[each.premise, each.annual_therms] for each in area.premises.select_related("premise")]
    return [
        tiles,
        Panel("Balance", "The line is the first forecast.", chart=bars_against(points)),
        Panel("Surcharges", headings=["Date", "", "Why", "Status"], rows=rates),
        events,
        schedule,
        Panel("Premises", headings=["Premise", ">Therms a year"], rows=premises),
        _invoices(area),
    ]


def area_pdf(area: Area, today: date) -> HttpResponse:
    to = area.guarantor.splitlines() or [area.name]
    content = statement_pdf(f"Statement: {area}", area.utility.letterhead, to, today, _area_summary(area, today))
    return pdf.response(content, f"area-{area.pk}")


def invoice_pdf(invoice: Invoice) -> HttpResponse:
    utility = invoice.utility
    tiles = [
        Tile("Amount", dollars(invoice.amount)),
        Tile("Unpaid", dollars(invoice.unpaid)),
        Tile("Pay by", date_format(invoice.due_on)),
    ]
    payee = ", ".join([utility.name, *utility.address.splitlines()])
    panels = [
        Panel(tiles=tiles),
        working_panel(invoice.working, f"{invoice.owner}: {invoice.description}"),
        Panel("How to pay", f"Mail your payment to {payee}, and quote C{invoice.pk}."),
    ]
    return pdf.response(
        statement_pdf(str(invoice), utility.letterhead, invoice.to.splitlines(), invoice.date, panels),
        f"invoice-C{invoice.pk}",
    )
