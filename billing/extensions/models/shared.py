"""What projects and areas both have: a timeline, and invoices."""

from typing import cast

from django.db import models
from django.db.models import Q

from billing.extensions.models.areas import Area
from billing.extensions.models.projects import Project
from billing.ledger.models import Entry
from tariffs.models import Utility
from utilitybo.db import MoneyField
from utilitybo.db.guards import AppendOnly
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO, dollars


class _OfProjectOrArea(models.Model):
    project = models.ForeignKey("extensions.Project", models.PROTECT, null=True, related_name="%(class)ss")
    area = models.ForeignKey("extensions.Area", models.PROTECT, null=True, related_name="%(class)ss")
    date = models.DateField()
    description = models.CharField(max_length=300)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.description


class Event(_OfProjectOrArea):
    """A line of the timeline. Those that change the advance held are the register of advances."""

    entry = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="+")
    amount = MoneyField(default=ZERO)
    # What it adds to the advance held. A refund is negative.
    held = MoneyField(default=ZERO)

    class Meta:
        ordering = ["date", "id"]
        constraints = [AppendOnly(name="extension_events_are_final")]


class Invoice(_OfProjectOrArea, Timestamped):
    """Applicants and guarantors often have no gas account, so what they owe is kept in account 143."""

    class Purpose(models.TextChoices):
        CONSTRUCTION = "construction"
        # Gas that was committed to, and not taken.
        SHORTFALL = "shortfall"
        # What is left of an area's cost when its period ends.
        GUARANTY = "guaranty"
        # A refund that was paid and, after a correction, was not earned.
        OVERPAYMENT = "overpayment"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="+")
    purpose = models.CharField(max_length=12, choices=Purpose)
    # For a shortfall, the number of the commitment's year.
    year = models.PositiveSmallIntegerField(null=True)
    to = models.TextField()
    due_on = models.DateField()
    amount = MoneyField()
    unpaid = MoneyField()
    cancelled_on = models.DateField("canceled on", null=True)
    # How it was worked out: rows of [label, how, figure].
    working = models.JSONField(default=list)

    class Meta:
        verbose_name = "construction invoice"
        constraints = [models.CheckConstraint(condition=Q(unpaid__gte=0), name="an_invoice_is_not_overpaid")]

    def __str__(self) -> str:
        return f"Invoice C{self.pk}"

    @property
    def owner(self) -> Project | Area:
        return cast(Project | Area, self.project or self.area)


class InvoicePayment(models.Model):
    """Money received for an invoice. One that was returned counts as never made."""

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="payments")
    date = models.DateField()
    amount = MoneyField()
    reference = models.CharField(max_length=300, blank=True)
    returned_on = models.DateField(null=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{dollars(self.amount)} on {self.date} {self.reference}".strip()
