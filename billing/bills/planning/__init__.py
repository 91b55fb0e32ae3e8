"""Which bills an account is due, and for how much gas. Pure: no database and no clock."""

from billing.bills.planning.facts import (
    AccountFacts,
    Basis,
    Measured,
    MeterFacts,
    MeterRead,
    PlannedBill,
    PointUsage,
)
from billing.bills.planning.periods import BillingPlan, plan_bills

__all__ = [
    "AccountFacts",
    "Basis",
    "BillingPlan",
    "Measured",
    "MeterFacts",
    "MeterRead",
    "PlannedBill",
    "PointUsage",
    "plan_bills",
]
