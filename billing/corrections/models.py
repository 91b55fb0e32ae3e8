"""Rebills and the differences that they find, adjustments by hand, and meter tests."""

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from accounts.models import Account, Installation
from billing.bills.models import Bill
from billing.bills.models.charges import PricedLine
from billing.ledger.models import Entry
from billing.letters.models import Letter
from tariffs.models import Utility
from utilitybo.db import MoneyField
from utilitybo.db.guards import AppendOnly
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO, dollars
from utilitybo.tables.writer import ExactEncoder


class Rebill(Timestamped):
    """A job that compares bills with what they should have been and, once confirmed, reissues those that differ."""

    class Status(models.TextChoices):
        PREVIEWING = "previewing"
        READY = "ready", "Ready to confirm"
        REBILLING = "rebilling"
        DONE = "done"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="rebills")
    since = models.DateField("bills closing from")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    bill = models.ForeignKey(Bill, models.PROTECT, null=True, related_name="+")
    reason = models.CharField(max_length=200)
    date = models.DateField("dated")
    status = models.CharField(max_length=10, choices=Status, default=Status.PREVIEWING)
    # The last account dealt with, in order of id.
    reached = models.PositiveBigIntegerField(default=0)
    error = models.TextField(blank=True)
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Rebill {self.pk}: {self.reason}"

    @property
    def is_busy(self) -> bool:
        return self.status in (self.Status.PREVIEWING, self.Status.REBILLING)


class Difference(Timestamped):
    """A bill that a rebill found to be wrong, against what it should be."""

    rebill = models.ForeignKey(Rebill, models.CASCADE, related_name="differences")
    bill = models.ForeignKey(Bill, models.PROTECT, related_name="+")
    therms = models.DecimalField("right therms", max_digits=14, decimal_places=2)
    charges = MoneyField("right charges")
    # [description, as billed, as it should be]
    lines = models.JSONField(encoder=ExactEncoder)
    confidential = models.BooleanField(default=False)
    left_because = models.TextField(blank=True)
    replacement = models.ForeignKey(Bill, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        verbose_name = "difference in a bill"

    def __str__(self) -> str:
        return str(self.bill)


class Adjustment(Timestamped):
    """A change to a balance, made by hand."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        POSTED = "posted"
        DECLINED = "declined"

    account = models.ForeignKey(Account, models.PROTECT, related_name="adjustments")
    date = models.DateField()
    amount = MoneyField(help_text="Negative for a credit.")
    reason = models.CharField(max_length=200)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    note = models.CharField(max_length=300, blank=True)
    entry = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="+")

    class Meta:
        permissions = [("approve_adjustment", "Can approve another person's adjustment")]
        constraints = [
            models.CheckConstraint(
                name="a_second_person_approves_adjustments",
                condition=~Q(status="posted") | Q(decided_by=None) | ~Q(decided_by=F("requested_by")),
            )
        ]

    def __str__(self) -> str:
        return f"{'Credit' if self.amount < 0 else 'Charge'} of {dollars(abs(self.amount))}"


class MeterTest(Timestamped):
    """A meter that is tested, or found stopped or tampered with, and what that means for its bills."""

    class Finding(models.TextChoices):
        TESTED = "tested", "Tested, with the error given"
        STOPPED = "stopped", "Stopped, or registering only in part"
        TAMPERED = "tampered", "Tampered with"

    class Status(models.TextChoices):
        REQUESTED = "requested"
        TO_ADJUST = "to_adjust", "Bills to adjust"
        CLOSED = "closed"

    account = models.ForeignKey(Account, models.PROTECT, related_name="meter_tests")
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.REQUESTED)
    requested_on = models.DateField()
    last_tested_on = models.DateField()
    independent = models.BooleanField(default=False)
    deposit = MoneyField("deposit or cost", default=ZERO)
    deposit_entry = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="+")
    tested_on = models.DateField(null=True)
    finding = models.CharField(max_length=10, choices=Finding, blank=True)
    error_percent = models.DecimalField("percent fast", max_digits=5, decimal_places=2, default=ZERO)
    fault_since = models.DateField(null=True)
    daily_therms = models.DecimalField("estimated therms a day", max_digits=14, decimal_places=2, default=ZERO)
    costs = MoneyField("costs of tampering", default=ZERO)

    def __str__(self) -> str:
        return f"Test {self.pk}"


class MeterAdjustment(models.Model):
    """What one account that had the meter was credited or charged."""

    test = models.ForeignKey(MeterTest, models.PROTECT, related_name="adjustments")
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="+")
    letter = models.OneToOneField(Letter, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.entry)


class MeterAdjustmentLine(PricedLine):
    """The change in one charge or tax, for the reports."""

    adjustment = models.ForeignKey(MeterAdjustment, models.PROTECT, related_name="lines")

    class Meta:
        constraints = [AppendOnly(name="meter_adjustment_lines_are_final")]
