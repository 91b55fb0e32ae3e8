"""The records of transportation."""

from billing.transport.models.curtailments import Curtailed, Curtailment, ServicePriority
from billing.transport.models.days import Declaration, IndexPrice, MonthPrices, OffSystemSale, PipelineCharge, PoolDay
from billing.transport.models.months import Capacity, Release, Settlement, SupplierStatement
from billing.transport.models.suppliers import Enrolment, Pool, Supplier

__all__ = [
    "Capacity",
    "Curtailed",
    "Curtailment",
    "Declaration",
    "Enrolment",
    "IndexPrice",
    "MonthPrices",
    "OffSystemSale",
    "PipelineCharge",
    "Pool",
    "PoolDay",
    "Release",
    "ServicePriority",
    "Settlement",
    "Supplier",
    "SupplierStatement",
]
