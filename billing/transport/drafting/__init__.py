"""Working out a month's settlement, a step at a time. Nothing is stored here."""

from billing.transport.drafting.draft import MonthDraft, SupplierMonth
from billing.transport.drafting.imbalances import add_cash_out, add_daily_charges
from billing.transport.drafting.pipeline_costs import pass_on_pipeline_costs
from billing.transport.drafting.remittance import add_remittance
from billing.transport.drafting.sales import add_customer_fees, add_gas_supplied, add_off_system_sales
from billing.transport.drafting.volumes import gather_volumes
from tariffs import rating
from tariffs.models import Utility
from utilitybo.periods import Period

__all__ = ["MonthDraft", "SupplierMonth", "draft_month"]


def draft_month(utility: Utility, month: Period) -> MonthDraft:
    """Every supplier's charges for a month, in the order in which they go on its bill."""
    draft = MonthDraft(utility, month)
    gather_volumes(draft)
    # Days with gaps would ask for index prices that no one needs.
    if not draft.missing:
        add_daily_charges(draft)
    for supplier_month in draft.supplier_months.values():
        try:
            add_customer_fees(draft, supplier_month)
            add_cash_out(draft, supplier_month)
            add_gas_supplied(draft, supplier_month)
            add_off_system_sales(draft, supplier_month)
            add_remittance(draft, supplier_month)
        except rating.CannotPrice as refusal:
            draft.hold(str(refusal))
    pass_on_pipeline_costs(draft)
    return draft
