"""What an account is charged under."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.db import models
from simple_history.models import HistoricalRecords

from accounts.models.parties import Account
from tariffs.models import RateElement, Schedule
from tariffs.vocabulary import CONTRACT_MONTH, Group, Supply
from utilitybo.db import choices_of
from utilitybo.db.guards import NoOverlap, ends_after_it_starts
from utilitybo.db.timestamps import Timestamped
from utilitybo.periods import Period, whole_months


class ServiceAgreement(Timestamped):
    """A bill is priced under the agreement in force on the last day that it covers."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="agreements")
    schedule = models.ForeignKey(Schedule, models.PROTECT, related_name="agreements")
    companion = models.ForeignKey(Schedule, models.PROTECT, null=True, blank=True, related_name="+")
    supply = models.CharField(max_length=10, choices=choices_of(Supply))
    # Decimals as text, by the names in the utility's `terms`.
    terms = models.JSONField(default=dict, blank=True)
    # A change of terms within one schedule continues the contract.
    contract_date = models.DateField()
    starts = models.DateField()
    ends = models.DateField(null=True, blank=True)
    reason = models.CharField(max_length=300, blank=True)

    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["account_id", "starts"]
        constraints = [
            # An account that was never served has one that ends on the day that it starts.
            models.CheckConstraint(
                name="agreement_ends_after_start",
                condition=models.Q(ends=None) | models.Q(ends__gte=models.F("starts")),
            ),
            NoOverlap(name="agreements_do_not_overlap", per=["account_id"]),
        ]

    def __str__(self) -> str:
        return f"{self.schedule.code} from {self.starts}"

    @property
    def figures(self) -> dict[str, Decimal]:
        return {name: Decimal(value) for name, value in self.terms.items()}

    def figures_for(self, period: Period) -> dict[str, Decimal]:
        """Its terms, and the month of the contract that the middle of a period falls in, counted from 1."""
        months_gone = max(whole_months(self.contract_date, period.middle), 0)
        return self.figures | {CONTRACT_MONTH: Decimal(months_gone + 1)}


class Affidavit(Timestamped):
    """A customer's monthly statement of its alternate fuel's cost. A flexible rate applies only with one accepted."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="affidavits")
    month = models.DateField(help_text="Any day of the month that it covers.")
    alternate_fuel = models.CharField(max_length=60)
    cost_per_therm = models.DecimalField(max_digits=10, decimal_places=5)
    accepted = models.BooleanField(default=True)

    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["-month"]
        constraints = [models.UniqueConstraint(fields=["account", "month"], name="one_affidavit_per_month")]

    def __str__(self) -> str:
        return f"Affidavit for {self.month:%B %Y}"

    def clean(self) -> None:
        if self.month:
            self.month = self.month.replace(day=1)

    @staticmethod
    def month_for(period: Period) -> date:
        """The month whose affidavit a bill for the period needs."""
        return period.last_day.replace(day=1)


class TaxExemption(Timestamped):
    """A certificate that frees an account from one tax."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="exemptions")
    tax = models.ForeignKey(RateElement, models.PROTECT, related_name="+", limit_choices_to={"group": Group.TAX.value})
    certificate = models.CharField(max_length=60)
    starts = models.DateField()
    ends = models.DateField("expires", null=True, blank=True, help_text="The first day on which it no longer holds.")

    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["account_id", "starts"]
        constraints = [ends_after_it_starts("exemption_ends_after_start")]

    def __str__(self) -> str:
        return f"Certificate {self.certificate}"

    def clean(self) -> None:
        if self.tax_id and self.account_id and self.tax.utility_id != self.account.utility_id:
            raise ValidationError({"tax": "That tax belongs to another utility."})
