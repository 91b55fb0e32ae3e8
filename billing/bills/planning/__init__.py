"""Which bills an account is due, and for how much gas. Pure: no database and no clock."""

from billing.bills.planning.facts import Basis, Measured, MeterFacts, MeterRead, PlannedBill, Situation, Usage
from billing.bills.planning.periods import BillingPlan, plan

__all__ = ["Basis", "BillingPlan", "Measured", "MeterFacts", "MeterRead", "PlannedBill", "Situation", "Usage", "plan"]
