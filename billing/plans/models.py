"""Budget plans and the degree days that they go by, and summary plans with their statements."""

from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q

from accounts.models import Account
from billing.bills.models import Bill
from tariffs.models import Utility
from utilitybo.db import MoneyField
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO, dollars
from utilitybo.tables.writer import ExactEncoder


class DegreeDays(Timestamped):
    """How cold one month was, and how cold it usually is. Budget amounts are worked out for normal weather."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="degree_days")
    month = models.DateField(help_text="Any day of it.")
    actual = models.DecimalField(
        "heating degree days", max_digits=7, decimal_places=2, validators=[MinValueValidator(0)]
    )
    normal = models.DecimalField("in a normal year", max_digits=7, decimal_places=2, validators=[MinValueValidator(0)])

    class Meta:
        ordering = ["-month"]
        verbose_name = "degree days"
        verbose_name_plural = "degree days"
        constraints = [models.UniqueConstraint(fields=["utility", "month"], name="one_count_per_month")]

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"

    def clean(self) -> None:
        if self.month:
            self.month = self.month.replace(day=1)


class Budget(Timestamped):
    """An account's time on budget billing, from joining to leaving."""

    class EndedBy(models.TextChoices):
        """What ends a plan by itself. If that is undone, the plan resumes."""

        SERVICE = "service", "The end of service"
        COLLECTION = "collection", "A shut-off or collection visits"
        SCHEDULE = "schedule", "A change of schedule"

    account = models.ForeignKey(Account, models.PROTECT, related_name="budgets")
    starts = models.DateField()
    amount = MoneyField("monthly amount")
    # What the first amount went by, if not the account's own history.
    monthly_therms = models.DecimalField(max_digits=18, decimal_places=6, null=True)
    # The part of the amount that pays off the deferred balance. It is negative for a credit.
    carried = MoneyField(default=ZERO)
    next_on = models.DateField("next review", null=True, db_index=True)
    # How each amount was reached, as rows of [date, label, how, figure].
    working = models.JSONField(default=list)
    ends = models.DateField("ended", null=True)
    why_ended = models.CharField(max_length=300, blank=True)
    for_arrears = models.BooleanField("ended for arrears", default=False)
    # Blank if it is running, or if staff or the customer ended it.
    ended_by = models.CharField(max_length=10, blank=True, choices=EndedBy)
    # When an ending was last undone, and what the bills that were issued meanwhile should have asked for.
    resumed_on = models.DateField("resumed", null=True)
    resumed_amount = MoneyField(default=ZERO)

    class Meta:
        verbose_name = "budget plan"
        constraints = [models.UniqueConstraint(fields=["account"], condition=Q(ends=None), name="one_running_budget")]

    def __str__(self) -> str:
        return f"Budget of {dollars(self.amount)} a month"


class SummaryPlan(Timestamped):
    """A customer with many accounts, who gets one statement for each group of them."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="summary_plans")
    # A name, and then the lines of an address.
    customer = models.TextField(max_length=200)
    starts = models.DateField()
    ends = models.DateField("ended", null=True)
    why_ended = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return self.customer.splitlines()[0]


class SummaryGroup(models.Model):
    """Accounts that share a statement."""

    plan = models.ForeignKey(SummaryPlan, models.PROTECT, related_name="groups")
    name = models.CharField(max_length=60)
    statement_day = models.PositiveSmallIntegerField()
    last_stated_on = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["plan", "name"], name="one_group_per_name")]

    def __str__(self) -> str:
        return self.name


class SummaryMember(models.Model):
    """An account's place in a group. It is deleted when the account leaves the plan."""

    account = models.OneToOneField(Account, models.PROTECT, primary_key=True, related_name="summary_member")
    group = models.ForeignKey(SummaryGroup, models.PROTECT, related_name="members")
    since = models.DateField()

    def __str__(self) -> str:
        return str(self.account)


class SummaryStatement(Timestamped):
    """What a group's accounts owed on one day, with the bills that were new since the last statement."""

    group = models.ForeignKey(SummaryGroup, models.PROTECT, related_name="statements")
    date = models.DateField()
    amount = MoneyField()
    # What each account owed, by its id.
    owed = models.JSONField(encoder=ExactEncoder)
    bills = models.ManyToManyField(Bill, related_name="summaries")
    # The day on which the daily job checks that it was paid in time. Empty once it has.
    check_on = models.DateField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["group", "date"], name="one_statement_a_day")]

    def __str__(self) -> str:
        return f"Summary statement {self.pk}"
