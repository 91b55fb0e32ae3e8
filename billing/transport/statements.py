"""A supplier's month, on screen and as a PDF behind its bill."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse

from billing.bills.documents import pdf_response
from billing.bills.queries import may_see_lines
from billing.transport.models import SupplierStatement
from utilitybo import pdf
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.headings import Dollars, Figures
from utilitybo.money import total
from utilitybo.pdf.statements import joined, statement_pdf
from utilitybo.templatetags.figures import number


def statement_panels(statement: SupplierStatement) -> list[Panel]:
    """How its charges were worked out, and its therms on each day."""
    panels = []
    if statement.working:
        panels.append(working_panel(statement.working))
    if statement.days:
        panels.append(_days_panel(statement))
    return panels


def _days_panel(statement: SupplierStatement) -> Panel:
    figures_by_day = {date.fromisoformat(day): list(map(Decimal, figures)) for day, *figures in statement.days}
    column_totals = [total(column) for column in zip(*figures_by_day.values(), strict=True)]
    return Panel(
        "Each day",
        "In therms. A customer who is not read daily counts at its ADDQ here, and by its bills in the cash-out.",
        headings=[
            "Gas day",
            Figures("Nominated"),
            Figures("Delivered"),
            Figures("Counted as received"),
            Figures("Consumed"),
            Dollars("Charges"),
        ],
        rows=[_row(day, figures) for day, figures in figures_by_day.items()],
        footer=_row("Total", column_totals),
    )


def _row(label: date | str, figures: Sequence[Decimal]) -> list[object]:
    *quantities, charges = figures
    printed_quantities = [number(str(therms), 2) for therms in quantities]
    return [label, *printed_quantities, charges or ""]


def statement_response(statement: SupplierStatement, user: Any) -> HttpResponse:
    """The month's bill and then its statement, as one PDF. Only the supplier and those who may see its lines get it."""
    bill = statement.bill
    account = statement.supplier.account
    if not may_see_lines(user, bill) and user != statement.supplier.login:
        raise PermissionDenied
    settlement = statement.settlement
    title = f"Statement for {settlement.month:%B %Y}"
    address_lines = [account.customer.name, *account.mailing_lines]
    pages = statement_pdf(title, bill.printed["utility"], address_lines, settlement.date, statement_panels(statement))
    bill_pages = bytes(pdf_response(bill).content)
    return pdf.response(joined([bill_pages, pages]), f"statement-{bill.number}")
