"""Differences that a correction makes to what was already paid out or invoiced."""

from typing import cast

from django.conf import settings
from django.db import models

from billing.extensions.models.areas import Area
from billing.extensions.models.projects import Load, Project
from utilitybo.db import MoneyField
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO, dollars


class TrueUp(Timestamped):
    """A proposal to invoice or credit an applicant or a guarantor. Nothing is posted until staff accept it."""

    class Subject(models.TextChoices):
        REFUND = "refund", "A refund that was paid"
        SHORTFALL = "shortfall", "A shortfall invoice"
        GUARANTY = "guaranty", "A guarantor's invoice"

    class Status(models.TextChoices):
        WAITING = "waiting"
        ACCEPTED = "accepted"
        DECLINED = "declined"
        # A later correction did away with the difference.
        WITHDRAWN = "withdrawn"

    project = models.ForeignKey(Project, models.PROTECT, null=True, related_name="true_ups")
    area = models.ForeignKey(Area, models.PROTECT, null=True, related_name="true_ups")
    subject = models.CharField(max_length=10, choices=Subject)
    # The further customer, or the number of the recalculation or of the commitment's year.
    load = models.ForeignKey(Load, models.PROTECT, null=True, related_name="+")
    year = models.PositiveSmallIntegerField(null=True)
    date = models.DateField("found on")
    description = models.CharField(max_length=300)
    amount = MoneyField(help_text="What is to be invoiced. Negative for a credit.")
    # The part of an accepted credit that had been paid, and so went back in cash.
    repaid = MoneyField(default=ZERO)
    # How it was worked out: rows of [label, how, figure].
    working = models.JSONField(default=list)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        verbose_name = "construction true-up"

    def __str__(self) -> str:
        if self.amount < 0:
            return f"Credit of {dollars(-self.amount)}"
        return f"Charge of {dollars(self.amount)}"

    @property
    def owner(self) -> Project | Area:
        return cast(Project | Area, self.project or self.area)

    @property
    def is_waiting(self) -> bool:
        return self.status == self.Status.WAITING
