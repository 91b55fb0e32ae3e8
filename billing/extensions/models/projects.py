"""Extension projects, their premises and their refunds."""

from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from accounts.models import Premise
from tariffs.models import Schedule, Utility
from tariffs.rules.extensions import ExtensionRules
from utilitybo.db import MoneyField
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO, dollars
from utilitybo.periods import add_months


class Project(Timestamped):
    """Work that an applicant asks for. `held` is what account 252 has for it, which `verify` checks."""

    class Kind(models.TextChoices):
        MAIN = "main", "Main extension"
        SERVICE_LINE = "service_line"
        RELOCATION = "relocation"
        TEMPORARY = "temporary", "Temporary service"
        VALVE = "valve", "Excess flow valve"

    class Status(models.TextChoices):
        ESTIMATE = "estimate"
        AGREED = "agreed"
        IN_SERVICE = "in_service", "In service"
        CLOSED = "closed"
        CANCELLED = "cancelled", "Canceled"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="projects")
    name = models.CharField(max_length=100)
    kind = models.CharField(max_length=15, choices=Kind)
    status = models.CharField(max_length=10, choices=Status, default=Status.ESTIMATE)
    # A name on the first line, and then an address.
    applicant = models.TextField(max_length=200)
    assignee = models.TextField("refunds assigned to", max_length=200, blank=True)
    estimated_on = models.DateField()
    cost = MoneyField("construction cost")
    # The forecast of a year's customer, demand and distribution charges, which the allowance is a multiple of.
    annual_margin = MoneyField(default=ZERO)
    allowance = MoneyField(default=ZERO)
    amount = MoneyField("the applicant pays", default=ZERO)
    # How it was worked out: rows of [label, how, figure].
    working = models.JSONField(default=list)
    held = MoneyField("advance held", default=ZERO)
    window_months = models.PositiveSmallIntegerField("months for refunds", null=True)
    recalculate_on = models.DateField("agreed date for recalculating", null=True)
    committed_therms = models.DecimalField("therms a year committed to", max_digits=14, decimal_places=2, null=True)
    committed_years = models.PositiveSmallIntegerField(null=True)
    # When its construction invoice had nothing left to pay.
    paid_on = models.DateField(null=True)
    in_service_on = models.DateField(null=True)
    # How many of the tariff's scheduled recalculations have been made, and how many years of its commitment settled.
    recalculations = models.PositiveSmallIntegerField(default=0)
    years_settled = models.PositiveSmallIntegerField(default=0)
    # Something that was dealt with must be worked out again, such as once a year's canceled bills are issued anew.
    awaits_review = models.BooleanField(default=False)

    class Meta:
        verbose_name = "extension project"
        constraints = [
            models.UniqueConstraint(fields=["utility", "name"], name="one_project_per_name"),
            models.CheckConstraint(condition=Q(held__gte=0), name="refunds_never_exceed_the_advance"),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def rules(self) -> ExtensionRules:
        """The tariff's terms on the day of its estimate, which it keeps."""
        return self.utility.rules_on(self.estimated_on).extensions

    @property
    def earns_allowance(self) -> bool:
        return self.kind in (self.Kind.MAIN, self.Kind.SERVICE_LINE)

    @property
    def is_refundable(self) -> bool:
        return self.kind == self.Kind.MAIN

    @property
    def window_ends(self) -> date | None:
        """The last day on which a refund can be earned."""
        if self.in_service_on and self.window_months:
            return add_months(self.in_service_on, self.window_months)
        return None

    @property
    def original_loads(self) -> models.QuerySet["Load"]:
        """The premises that its allowance rests on, as against further customers."""
        return self.loads.filter(further=False)

    @property
    def payee(self) -> str:
        """The name and address that its refunds go to."""
        return self.assignee or self.applicant


class Load(Timestamped):
    """A premise on a project, and the gas that it is forecast to use."""

    project = models.ForeignKey(Project, models.PROTECT, related_name="loads")
    premise = models.OneToOneField(Premise, models.PROTECT, related_name="extension_load")
    schedule = models.ForeignKey(Schedule, models.PROTECT, related_name="+")
    companion = models.ForeignKey(Schedule, models.PROTECT, null=True, related_name="+")
    # The figures that its schedule needs, such as a demand quantity, by name. They are decimals as text.
    terms = models.JSONField(default=dict)
    annual_therms = models.DecimalField(max_digits=14, decimal_places=2)
    # The allowance did not count on it, so its first customer may bring a refund.
    further = models.BooleanField("a further customer", default=False)
    connection_cost = MoneyField(default=ZERO)
    needs_main = models.BooleanField("needs another main", default=False)
    connected_on = models.DateField(null=True)

    class Meta:
        ordering = ["id"]
        verbose_name = "premise on a project"
        verbose_name_plural = "premises on projects"

    def __str__(self) -> str:
        return self.premise.address


class ProjectRefund(Timestamped):
    """Money that is to go back to an applicant, once a second person approves it."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        PAID = "paid"
        DECLINED = "declined"
        # After a correction, it was not earned.
        WITHDRAWN = "withdrawn"

    project = models.ForeignKey(Project, models.PROTECT, related_name="refunds")
    load = models.ForeignKey(Load, models.PROTECT, null=True, related_name="refunds")
    # The number of the recalculation that it comes from.
    year = models.PositiveSmallIntegerField(null=True)
    by_hand = models.BooleanField(default=False)
    date = models.DateField("earned on")
    reason = models.CharField(max_length=300)
    amount = MoneyField()
    # How it was worked out: rows of [label, how, figure].
    working = models.JSONField(default=list)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    # Nobody, if the daily job raised it.
    raised_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    paid_to = models.TextField(blank=True)
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        verbose_name = "construction refund"
        permissions = [("approve_projectrefund", "Can approve another person's construction refund")]
        constraints = [
            models.UniqueConstraint(fields=["load"], condition=Q(status="waiting"), name="one_waiting_refund_per_load"),
            models.CheckConstraint(
                name="a_second_person_approves_project_refunds",
                condition=~Q(status="paid") | Q(raised_by=None) | ~Q(decided_by=F("raised_by")),
            ),
        ]

    def __str__(self) -> str:
        return f"Refund of {dollars(self.amount)}"

    @property
    def is_waiting(self) -> bool:
        return self.status == self.Status.WAITING
