"""Which bills an account is due, and for how much gas. Pure: no database and no clock."""

from billing.bills.planning.facts import Basis, Measured, MeterFacts, MeterRead, PlannedBill, Situation, Usage
from billing.bills.planning.periods import Plan, plan

__all__ = ["Basis", "Measured", "MeterFacts", "MeterRead", "Plan", "PlannedBill", "Situation", "Usage", "plan"]
