"""What is kept for each month: its settlement, the suppliers' statements, and pipeline capacity."""

from decimal import Decimal

from django.conf import settings
from django.db import models
from django.db.models import Q
from simple_history.models import HistoricalRecords

from billing.bills.models import Bill, OneOffCharge
from billing.ledger.models import Entry
from billing.transport.models.suppliers import Supplier, therms_field
from tariffs.models import Utility
from utilitybo.db import MoneyField
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO
from utilitybo.tables.writer import ExactEncoder


class Settlement(Timestamped):
    """A month of all of a utility's suppliers, as their days are netted together."""

    class Status(models.TextChoices):
        HELD = "held"
        SETTLED = "settled"
        REVERSED = "reversed"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="settlements")
    month = models.DateField()
    date = models.DateField()
    status = models.CharField(max_length=10, choices=Status)
    # What holds it, as sentences.
    missing = models.JSONField(default=list)
    # What it posts besides the bills.
    entry = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="+")
    settled_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["utility", "month", "status"], condition=~Q(status="reversed"), name="a_month_settles_once"
            )
        ]

    def __str__(self) -> str:
        return f"Settlement of {self.month:%B %Y}"


class SupplierStatement(Timestamped):
    """One supplier's part of a settlement: the figures behind its bill."""

    settlement = models.ForeignKey(Settlement, models.PROTECT, related_name="statements")
    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="statements")
    bill = models.ForeignKey(Bill, models.PROTECT, related_name="+")
    charges = models.ManyToManyField(OneOffCharge, related_name="+")
    # Rows of [day, nominated, delivered, received, consumed, charges]. See `balancing.Flow`.
    days = models.JSONField(encoder=ExactEncoder)
    # How it was worked out: rows of [label, how, figure].
    working = models.JSONField()
    # Rows of [account id, its place in the order of supply, therms]. An account may have several.
    customers = models.JSONField(encoder=ExactEncoder)
    # After shrinkage, and with what the utility sold it.
    received = therms_field()
    # To a pool manager: what this statement hands over, and what it finds will never be collected.
    remitted = MoneyField(default=ZERO)
    uncollectible = MoneyField(default=ZERO)
    allocated = MoneyField("allocated to its customers", default=ZERO)

    def __str__(self) -> str:
        return f"{self.supplier}, {self.settlement.month:%B %Y}"

    @property
    def therms_by_account(self) -> dict[int, Decimal]:
        totals: dict[int, Decimal] = {}
        for account_id, _place, therms in self.customers:
            totals[account_id] = totals.get(account_id, ZERO) + Decimal(therms)
        return totals


class Capacity(Timestamped):
    """The pipeline capacity that is free to release, in a month and until another is entered."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="capacities")
    month = models.DateField()
    available = therms_field("therms a day")
    shared_on = models.DateField(null=True)

    class Meta:
        verbose_name = "pipeline capacity"
        verbose_name_plural = "pipeline capacity"
        constraints = [models.UniqueConstraint(fields=["utility", "month"], name="one_capacity_a_month")]

    def __str__(self) -> str:
        return f"Capacity for {self.month:%B %Y}"


class Release(Timestamped):
    """One supplier's share of a month's pipeline capacity."""

    capacity = models.ForeignKey(Capacity, models.PROTECT, related_name="releases")
    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="releases")
    # Therms a day: of those read by cycle, of essential use read daily, and of the rest.
    needs = models.JSONField(encoder=ExactEncoder)
    therms = therms_field("therms a day")
    recalled_on = models.DateField(null=True)
    why_recalled = models.CharField(max_length=300, blank=True)
    history = HistoricalRecords(excluded_fields=["updated_at", "needs"])

    class Meta:
        verbose_name = "capacity release"
        constraints = [models.UniqueConstraint(fields=["capacity", "supplier"], name="one_release_a_supplier")]

    def __str__(self) -> str:
        return f"Release to {self.supplier}"
