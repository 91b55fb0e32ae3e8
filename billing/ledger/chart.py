"""The general-ledger accounts, numbered as in FERC's uniform system for gas companies."""

from django.db import models


class GL(models.TextChoices):
    CASH = "131", "Cash"
    RECEIVABLE = "142", "Customer accounts receivable"
    UNCOLLECTIBLE = "144", "Provision for uncollectible accounts"
    # The other side of balances brought in from an earlier system.
    CONVERSION = "186", "Opening balances, to be cleared"
    PAYABLE = "232", "Accounts payable"
    DEPOSITS = "235", "Customer deposits"
    INTEREST_ACCRUED = "237", "Interest accrued"
    TAXES_PAYABLE = "241", "Tax collections payable"
    SUSPENSE = "242", "Payments with no account yet"
    INTEREST_EXPENSE = "431", "Other interest expense"
    RESIDENTIAL_SALES = "480", "Residential sales"
    COMMERCIAL_SALES = "481", "Commercial and industrial sales"
    PUBLIC_SALES = "482", "Sales to public authorities"
    LATE_CHARGES = "487", "Late payment charges"
    SERVICE_REVENUE = "488", "Miscellaneous service revenues"
    TRANSPORTATION = "489.3", "Transportation revenues"
    OTHER_REVENUE = "495", "Other gas revenues"
