"""The records of extension projects and surcharge areas."""

from billing.extensions.models.areas import Area, AreaCorrection, AreaCredit, AreaCreditLine, AreaPremise, AreaRate
from billing.extensions.models.projects import Load, Project, ProjectRefund
from billing.extensions.models.shared import Event, Invoice, InvoicePayment
from billing.extensions.models.true_ups import TrueUp

__all__ = [
    "Area",
    "AreaCorrection",
    "AreaCredit",
    "AreaCreditLine",
    "AreaPremise",
    "AreaRate",
    "Event",
    "Invoice",
    "InvoicePayment",
    "Load",
    "Project",
    "ProjectRefund",
    "TrueUp",
]
