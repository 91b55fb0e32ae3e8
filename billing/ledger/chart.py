"""The general-ledger accounts, numbered as in FERC's uniform system for gas companies."""

from django.db import models


class GL(models.TextChoices):
    PLANT = "101", "Gas plant in service"
    CASH = "131", "Cash"
    RECEIVABLE = "142", "Customer accounts receivable"
    BUDGET = "142.1", "Budget billing, deferred"
    OTHER_RECEIVABLE = "143", "Other accounts receivable"
    UNCOLLECTIBLE = "144", "Provision for uncollectible accounts"
    UNBILLED = "173", "Accrued utility revenues"
    # The other side of balances brought in from an earlier system.
    CONVERSION = "186", "Opening balances, to be cleared"
    GAS_COSTS = "191", "Unrecovered purchased gas costs"
    PAYABLE = "232", "Accounts payable"
    DEPOSITS = "235", "Customer deposits"
    INTEREST_ACCRUED = "237", "Interest accrued"
    TAXES_PAYABLE = "241", "Tax collections payable"
    SUSPENSE = "242", "Payments with no account yet"
    ADVANCES = "252", "Customer advances for construction"
    BALANCING = "253", "Operational balancing account"
    INTEREST_EXPENSE = "431", "Other interest expense"
    RESIDENTIAL_SALES = "480", "Residential sales"
    COMMERCIAL_SALES = "481", "Commercial and industrial sales"
    PUBLIC_SALES = "482", "Sales to public authorities"
    RESALE = "483", "Sales for resale"
    LATE_CHARGES = "487", "Late payment charges"
    SERVICE_REVENUE = "488", "Miscellaneous service revenues"
    TRANSPORTATION = "489.3", "Transportation revenues"
    OTHER_REVENUE = "495", "Other gas revenues"
