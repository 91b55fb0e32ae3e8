from datetime import date

from django.conf import settings
from django.db import models

from accounts.models import Premise
from billing.ledger.models import Entry
from tariffs.models import Utility
from utilitybo.db import MoneyField
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO, dollars
from utilitybo.periods import add_months


class Area(Timestamped):
    """Premises whose bills carry a surcharge until the excess cost of reaching them is recovered."""

    class Status(models.TextChoices):
        RUNNING = "running"
        RECOVERED = "recovered"
        ENDED = "ended"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="areas")
    name = models.CharField(max_length=100)
    status = models.CharField(max_length=10, choices=Status, default=Status.RUNNING)
    excess_cost = MoneyField()
    cost_of_capital = models.DecimalField(max_digits=8, decimal_places=6)
    in_service_on = models.DateField()
    # The first forecast, a figure for each year, as text.
    annual_therms = models.JSONField()
    fixed_customers = models.JSONField(default=list)
    fixed_share = models.DecimalField(max_digits=8, decimal_places=6, default=ZERO)
    guarantor = models.TextField(max_length=200, blank=True)
    reassessments = models.PositiveSmallIntegerField(default=0)

    class Meta:
        verbose_name = "surcharge area"
        constraints = [models.UniqueConstraint(fields=["utility", "name"], name="one_area_per_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def line_code(self) -> str:
        return f"AREA-{self.pk}"

    @property
    def ends_on(self) -> date:
        return add_months(self.in_service_on, 12 * len(self.annual_therms))


class AreaPremise(models.Model):
    area = models.ForeignKey(Area, models.PROTECT, related_name="premises")
    premise = models.ForeignKey(Premise, models.PROTECT, related_name="+")
    annual_therms = models.DecimalField(max_digits=14, decimal_places=2)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["area", "premise"], name="a_premise_joins_an_area_once")]

    def __str__(self) -> str:
        return str(self.premise)


class AreaRate(Timestamped):
    """The first surcharge, or a reassessment of it."""

    class Status(models.TextChoices):
        PROPOSED = "proposed"
        ACCEPTED = "accepted"
        DECLINED = "declined"

    area = models.ForeignKey(Area, models.PROTECT, related_name="rates")
    date = models.DateField()
    reason = models.CharField(max_length=300)
    per_therm = models.DecimalField(max_digits=18, decimal_places=6)
    per_month = MoneyField(default=ZERO)
    # [label, how, figure]
    working = models.JSONField(default=list)
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["id"]
        verbose_name = "area surcharge"

    def __str__(self) -> str:
        return f"{dollars(self.per_therm, 5)} a therm" + (
            f", or {dollars(self.per_month)} a month" * bool(self.per_month)
        )

    @property
    def is_proposed(self) -> bool:
        return self.status == self.Status.PROPOSED


class AreaCredit(models.Model):
    """An account's share of an over-collection, or a correction to it."""

    area = models.ForeignKey(Area, models.PROTECT, related_name="credits")
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.entry)
