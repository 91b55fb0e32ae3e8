"""The records of extension projects and surcharge areas."""

from billing.extensions.models.areas import Area, AreaCredit, AreaPremise, AreaRate
from billing.extensions.models.projects import Load, Project, ProjectRefund
from billing.extensions.models.shared import Event, Invoice

__all__ = ["Area", "AreaCredit", "AreaPremise", "AreaRate", "Event", "Invoice", "Load", "Project", "ProjectRefund"]
