"""Handing a pool manager what customers paid for its gas, as a credit on its bill."""

from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from billing.transport.drafting.draft import MonthDraft, SupplierMonth
from billing.transport.models import Supplier, SupplierStatement
from billing.transport.remitting import collected
from utilitybo.db import sum_of
from utilitybo.money import dollars
from utilitybo.periods import DAY


def add_remittance(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """Credit a pool manager out of accounts payable (232), where its gas was put when it was billed.

    Gas that was written off will never be remitted, so it goes from there to the provision for uncollectibles (144).
    """
    if supplier_month.supplier.kind != Supplier.Kind.POOL_MANAGER:
        return
    if statement := draft.statement_built_on(supplier_month.supplier):
        _repeat_remittance(supplier_month, statement)
    else:
        _work_out_remittance(draft, supplier_month)
    draft.transfers.append(Transfer(debit=GL.PAYABLE, credit=GL.UNCOLLECTIBLE, amount=supplier_month.uncollectible))


def _repeat_remittance(supplier_month: SupplierMonth, statement: SupplierStatement) -> None:
    """A later month has trued up any change since, so this one stays as it was settled."""
    for charge in statement.charges.filter(ledger_account=GL.PAYABLE).order_by("id"):
        supplier_month.add_line(charge.as_line, charge.ledger_account)
    supplier_month.remitted = statement.remitted
    supplier_month.uncollectible = statement.uncollectible


def _work_out_remittance(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """What was paid in the month, and a true-up for earlier payments that were entered late, returned or moved."""
    manager = supplier_month.supplier
    opening, closing = collected(manager, [draft.month.start - DAY, draft.month.last_day])
    earlier_statements = draft.settled_statements().filter(supplier=manager, settlement__month__lt=draft.month.start)
    earlier = earlier_statements.aggregate(sum_remitted=sum_of("remitted"), sum_uncollectible=sum_of("uncollectible"))
    paid_this_month = closing.paid - opening.paid
    true_up = opening.paid - earlier["sum_remitted"]

    working = supplier_month.working
    working.dollars("Its gas billed so far", closing.billed)
    working.dollars("Of which written off", closing.written_off)
    working.dollars("Of which still unpaid", closing.unpaid)
    working.dollars("Paid this month", paid_this_month, "After taxes, and before the utility's charges")
    how = f"{dollars(opening.paid)} paid before, less {dollars(earlier['sum_remitted'])} remitted"
    working.dollars("True-up", true_up, how)

    description = "Paid by customers for your gas"
    draft.add_service_charge(supplier_month, "remittance", description, -paid_this_month, GL.PAYABLE)
    draft.add_service_charge(supplier_month, "true_up", "True-up of earlier months", -true_up, GL.PAYABLE)
    supplier_month.remitted = paid_this_month + true_up
    supplier_month.uncollectible = closing.written_off - earlier["sum_uncollectible"]
