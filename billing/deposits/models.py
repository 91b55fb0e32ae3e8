"""Cash deposits and their transactions, what stands in for cash, and proposals to hold more or less."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from simple_history.models import HistoricalRecords

from accounts.models import Account
from billing.ledger.models import Entry
from billing.letters.models import Letter
from tariffs.vocabulary import SecurityKind
from utilitybo.db import MoneyField, choices_of
from utilitybo.db.guards import AppendOnly
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO, dollars


class Deposit(Timestamped):
    """One cash deposit. `held` and `accrued` are the sums of its transactions, which `verify` checks."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="deposits")
    amount = MoneyField()
    # The charge, for one that was billed. It is received when that is paid.
    charge = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="+")
    received_on = models.DateField(null=True)
    # Of one that was brought in: the day to which the earlier system had paid its interest.
    earns_from = models.DateField("earns interest here from", null=True)
    receipt = models.OneToOneField(Letter, models.PROTECT, null=True, related_name="+")
    held = MoneyField(default=ZERO)
    accrued = MoneyField("interest accrued", default=ZERO)
    accrued_to = models.DateField("interest accrued to", null=True)
    interest_paid_to = models.DateField(null=True)
    higher_from = models.DateField("higher rate from", null=True)
    returned_on = models.DateField(null=True)
    voided_on = models.DateField(null=True)
    # How far the daily job has taken it.
    attended_through = models.DateField(null=True)
    # The next day on which something may fall due.
    next_on = models.DateField(null=True)

    class Meta:
        indexes = [models.Index(fields=["next_on"], condition=Q(next_on__isnull=False), name="deposits_to_look_at")]
        constraints = [models.CheckConstraint(condition=Q(amount__gt=0, held__gte=0), name="a_deposit_is_positive")]

    def __str__(self) -> str:
        return f"Deposit of {dollars(self.amount)}"


class EarlyReturn(models.Model):
    """Staff's decision to give back some or all of a deposit. It is one of the facts that its life follows from."""

    deposit = models.ForeignKey(Deposit, models.PROTECT, related_name="early_returns")
    date = models.DateField()
    amount = MoneyField()
    reason = models.CharField(max_length=300)

    class Meta:
        ordering = ["id"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{dollars(self.amount)} returned on {self.date}"


class Transaction(models.Model):
    """A change in what is held, or in the interest accrued on it. One accrual entry covers many deposits."""

    deposit = models.ForeignKey(Deposit, models.PROTECT, related_name="transactions")
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="+")
    held = MoneyField(default=ZERO)
    accrued = MoneyField(default=ZERO)
    working = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [AppendOnly(name="deposit_transactions_are_final")]

    def __str__(self) -> str:
        return self.working


class Security(Timestamped):
    """Credit that is established without cash."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="securities")
    kind = models.CharField(max_length=20, choices=choices_of(SecurityKind))
    given_by = models.CharField(max_length=200, help_text="The guarantor, bank, surety, rating or utility.")
    guarantor = models.ForeignKey(Account, models.PROTECT, null=True, related_name="guarantees")
    # Zero: it stands for the whole deposit, whatever that is.
    amount = MoneyField(default=ZERO)
    starts = models.DateField()
    expires_on = models.DateField(null=True)
    released_on = models.DateField(null=True)

    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        verbose_name_plural = "securities"

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.given_by}"


class Reassessment(Timestamped):
    """A proposal to hold more (a positive amount) or less. More takes a notice, and is billed when that has run."""

    class Status(models.TextChoices):
        SCHEDULED = "scheduled"
        UNCHANGED = "unchanged"
        PROPOSED = "proposed"
        NOTICE_GIVEN = "notice_given"
        DONE = "done"
        DECLINED = "declined"

    account = models.ForeignKey(Account, models.PROTECT, related_name="reassessments")
    date = models.DateField()
    amount = MoneyField(default=ZERO)
    covered = MoneyField("already given", default=ZERO)
    reason = models.CharField(max_length=300)
    # [label, how, figure]
    working = models.JSONField(default=list)
    status = models.CharField(max_length=15, choices=Status)
    notice = models.OneToOneField(Letter, models.PROTECT, null=True, related_name="+")
    # When it is to be worked out or, once notice is given, billed.
    next_on = models.DateField(null=True, db_index=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    note = models.CharField(max_length=300, blank=True)

    class Meta:
        verbose_name = "deposit review"
        constraints = [
            models.UniqueConstraint(fields=["account"], condition=Q(status="scheduled"), name="one_scheduled_review")
        ]

    def __str__(self) -> str:
        return f"{'Ask for' if self.amount > 0 else 'Return'} {dollars(abs(self.amount))}"
