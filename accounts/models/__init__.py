"""The records of who is served, where, on what terms and through which meter."""

from accounts.models.agreements import Affidavit, ServiceAgreement, TaxExemption
from accounts.models.cycles import Cycle, ReadDate
from accounts.models.meters import Installation, Meter, PastUsage, Read
from accounts.models.parties import Account, Customer, Note, Premise

__all__ = [
    "Account",
    "Affidavit",
    "Customer",
    "Cycle",
    "Installation",
    "Meter",
    "Note",
    "PastUsage",
    "Premise",
    "Read",
    "ReadDate",
    "ServiceAgreement",
    "TaxExemption",
]
