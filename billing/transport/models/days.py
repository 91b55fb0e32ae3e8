"""What a month is settled from. Quantities are therms, and prices are dollars a therm."""

from django.db import models
from simple_history.models import HistoricalRecords

from billing.transport.balancing import Declared
from billing.transport.models.suppliers import Pool, Supplier, price_field, therms_field
from tariffs.models import Utility
from utilitybo.db import MoneyField, choices_of
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO


class PoolDay(Timestamped):
    """What a supplier said that it would deliver to a pool on one day, and what it did."""

    pool = models.ForeignKey(Pool, models.PROTECT, related_name="days", db_index=False)
    day = models.DateField("gas day")
    nominated = therms_field(null=True)
    contract = models.CharField("pipeline contract", max_length=60, blank=True)
    delivered = therms_field(null=True)
    supplied = therms_field("bought from the utility", default=ZERO)
    supply_cost = price_field("what that cost the utility", default=ZERO)
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        verbose_name = "gas day"
        permissions = [("nominate", "Can nominate for its own pools")]
        constraints = [models.UniqueConstraint(fields=["pool", "day"], name="one_row_per_gas_day")]

    def __str__(self) -> str:
        return f"Gas day {self.day}"


class IndexPrice(Timestamped):
    """One day's market prices, which the price of unauthorized use goes by."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="index_prices", db_index=False)
    day = models.DateField()
    index_price = price_field()
    transport = price_field()
    overrun_penalty = price_field(default=ZERO)
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        constraints = [models.UniqueConstraint(fields=["utility", "day"], name="one_index_price_a_day")]

    def __str__(self) -> str:
        return f"Index price of {self.day}"


class MonthPrices(Timestamped):
    """The prices at which a month's under-deliveries and over-deliveries are cashed out."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="month_prices", db_index=False)
    month = models.DateField()
    under_price = price_field()
    over_price = price_field()
    # The fraction of each delivery that is kept for losses.
    shrinkage = price_field(default=ZERO)
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        verbose_name = "cash-out prices"
        verbose_name_plural = "cash-out prices"
        constraints = [models.UniqueConstraint(fields=["utility", "month"], name="one_set_of_prices_a_month")]

    def __str__(self) -> str:
        return f"Prices of {self.month:%B %Y}"


class Withdrawable(Timestamped):
    """A record that is never deleted. Once withdrawn, it is left out of any later settling of its month."""

    withdrawn = models.BooleanField(default=False)

    class Meta:
        abstract = True


class Declaration(Withdrawable):
    """What holds on a gas day, for one supplier or for all."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="declarations")
    supplier = models.ForeignKey(Supplier, models.PROTECT, null=True, related_name="declarations")
    day = models.DateField("gas day")
    kind = models.CharField(max_length=20, choices=choices_of(Declared))
    # The imbalance that is let pass, as a fraction of what was consumed.
    tolerance = price_field(default=ZERO)
    pipeline_penalty = price_field(default=ZERO)
    cost = MoneyField(default=ZERO)
    note = models.CharField(max_length=300, blank=True)
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        verbose_name = "declared day"

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.day}"


class PipelineCharge(Withdrawable):
    """What a pipeline billed the utility, for one supplier or for all. A credit is negative."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="pipeline_charges")
    supplier = models.ForeignKey(Supplier, models.PROTECT, null=True, related_name="pipeline_charges")
    day = models.DateField()
    description = models.CharField(max_length=150)
    amount = MoneyField()
    history = HistoricalRecords(excluded_fields=["updated_at"])

    def __str__(self) -> str:
        return self.description


class OffSystemSale(Withdrawable):
    """Gas that the utility sold to a buyer who is not on its system."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="off_system_sales")
    supplier = models.ForeignKey(Supplier, models.PROTECT, verbose_name="buyer", related_name="purchases")
    day = models.DateField()
    therms = therms_field()
    price = price_field()
    cost = price_field()
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        verbose_name = "off-system sale"

    def __str__(self) -> str:
        return f"Sale of {self.day}"
