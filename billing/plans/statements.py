"""A summary statement, on screen and as a PDF with its bills behind it."""

from datetime import timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.utils.formats import date_format

from accounts.models import Account
from billing.bills.documents import pdfs_of
from billing.bills.queries import may_see_lines
from billing.plans.models import SummaryStatement
from utilitybo import pdf
from utilitybo.admin.links import link
from utilitybo.admin.panels import Panel, Tile
from utilitybo.batches import grouped
from utilitybo.headings import Dollars, Figures
from utilitybo.money import dollars, total
from utilitybo.pdf.statements import joined, statement_pdf


def statement_panels(statement: SummaryStatement) -> list[Panel]:
    """Two panels: the amount due with its date, and a table of the accounts."""
    accounts = Account.objects.filter(pk__in=list(statement.owed)).select_related("premise", "customer")
    bills_by_account = grouped(statement.bills.defer("printed"), lambda bill: bill.account_id)
    rows = []
    for account in accounts:
        bills = bills_by_account[account.pk]
        therms = total(bill.therms for bill in bills)
        charges = total(bill.charges for bill in bills)
        due = Decimal(statement.owed[str(account.pk)])
        rows.append([link(account, account.number), account.premise.address, therms, charges, due])
    pay_by = statement.date + timedelta(days=statement.group.plan.utility.rules.summary.days_to_pay)
    return [
        Panel(tiles=[Tile("Amount due", dollars(statement.amount)), Tile("Pay by", date_format(pay_by))]),
        Panel(
            f"Group: {statement.group}",
            "Send one payment for the total. If it is not paid in time, each account gets its own bill again.",
            headings=["Account", "Premise", Figures("Therms"), Dollars("New charges"), Dollars("Due")],
            rows=rows,
            footer=["Total", "", "", "", statement.amount],
        ),
    ]


def summary_pdf(statement: SummaryStatement) -> bytes:
    """The statement, and then each of its bills."""
    plan = statement.group.plan
    bill_ids = list(statement.bills.order_by("number").values_list("pk", flat=True))
    cover = statement_pdf(
        str(statement), plan.utility.letterhead, plan.customer.splitlines(), statement.date, statement_panels(statement)
    )
    pdfs = pdfs_of(bill_ids)
    bills = [pdfs[bill_id] for bill_id in bill_ids]
    return joined([cover, *bills])


def statement_response(statement: SummaryStatement, user: Any) -> HttpResponse:
    """The PDF, for someone who may see every bill behind it."""
    if not all(may_see_lines(user, bill) for bill in statement.bills.defer("printed")):
        raise PermissionDenied
    return pdf.response(summary_pdf(statement), f"summary-{statement.pk}")
