"""A supplier's month, on screen and as a PDF behind its bill."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse

from billing.bills.documents import pdf_response
from billing.bills.queries import may_see_lines
from billing.transport.models.months import SupplierStatement
from utilitybo import pdf
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.money import total
from utilitybo.pdf.statements import joined, statement_pdf
from utilitybo.templatetags.figures import number


def statement_panels(statement: SupplierStatement) -> list[Panel]:
    days: list[Any] = [[date.fromisoformat(day), *map(Decimal, figures)] for day, *figures in statement.days]
    panels = [working_panel(statement.working)] if statement.working else []
    if days:
        headings = ["Gas day", ">Nominated", ">Delivered", ">Counted as received", ">Consumed", "$Charges"]
        text = "In therms. A customer who is not read daily counts at its ADDQ here, and by its bills in the cash-out."
        sums = [total(column) for column in list(zip(*days, strict=True))[1:]]
        rows = [
            [day, *(number(str(each), 2) for each in therms), charged or ""]
            for day, *therms, charged in [*days, ["Total", *sums]]
        ]
        panels.append(Panel("Each day", text, headings=headings, rows=rows[:-1], footer=rows[-1]))
    return panels


def statement_response(statement: SupplierStatement, user: Any) -> HttpResponse:
    bill, account = statement.bill, statement.supplier.account
    if not may_see_lines(user, bill) and user != statement.supplier.login:
        raise PermissionDenied
    to, title = [account.customer.name, *account.mailing_lines], f"Statement for {statement.settlement.month:%B %Y}"
    days = statement_pdf(title, bill.printed["utility"], to, statement.settlement.date, statement_panels(statement))
    return pdf.response(joined([bytes(pdf_response(bill).content), days]), f"statement-{bill.number}")
