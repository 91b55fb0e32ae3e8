"""Suppliers, their pools, and who is enrolled in them."""

from typing import Any

from django.conf import settings
from django.db import models
from simple_history.models import HistoricalRecords

from accounts.models import Account
from tariffs.models import Utility
from utilitybo.db import MoneyField
from utilitybo.db.guards import NoOverlap, ends_after_it_starts
from utilitybo.db.timestamps import Timestamped
from utilitybo.money import ZERO


def therms_field(name: str | None = None, **options: Any) -> Any:
    return models.DecimalField(name, max_digits=14, decimal_places=2, **options)


def price_field(name: str | None = None, **options: Any) -> Any:
    return models.DecimalField(name, max_digits=18, decimal_places=6, **options)


class Supplier(Timestamped):
    """A company that brings gas to customers, or buys it off the system.

    Its bills, payments, deposit and securities are those of its account.
    """

    class Kind(models.TextChoices):
        # Customers enroll with it, and it bills them for its gas itself.
        SUPPLIER = "supplier"
        # It serves everyone who has no other supplier, and the utility bills them for its gas.
        POOL_MANAGER = "pool_manager"
        BUYER = "buyer", "Off-system buyer"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="suppliers")
    account = models.OneToOneField(Account, models.PROTECT, related_name="supplier")
    name = models.CharField(max_length=120)
    kind = models.CharField(max_length=15, choices=Kind)
    agreement = models.CharField(max_length=200, help_text="The signed agreement's number, or where it is kept.")
    term_ends = models.DateField(null=True)
    administration_fee = MoneyField("administration fee for each customer", default=ZERO)
    suspended_on = models.DateField(null=True)
    why_suspended = models.CharField(max_length=300, blank=True)
    # Its API keys act as this user, who may only nominate.
    login = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="supplier")
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class Pool(Timestamped):
    """A supplier's customers in one part of the system."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="pools")
    supplier = models.ForeignKey(Supplier, models.PROTECT, related_name="pools")
    code = models.SlugField(max_length=30)
    area = models.CharField(max_length=60, blank=True)

    class Meta:
        ordering = ["code", "id"]
        constraints = [models.UniqueConstraint(fields=["utility", "code"], name="one_pool_per_code")]

    def __str__(self) -> str:
        return f"Pool {self.code}"


class Enrolment(Timestamped):
    """A customer's time in a supplier's pool.

    A pool manager's customers need none: their agreements say that they are in its pool.
    """

    account = models.ForeignKey(Account, models.PROTECT, related_name="enrolments")
    pool = models.ForeignKey(Pool, models.PROTECT, related_name="enrolments")
    starts = models.DateField()
    ends = models.DateField(null=True)
    read_daily = models.BooleanField(default=False)
    # The average daily delivery quantity. None: it goes by the account's history.
    addq = therms_field("ADDQ set by staff", null=True)
    ended_by_supplier = models.BooleanField(default=False)
    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        verbose_name = "enrollment"
        constraints = [
            ends_after_it_starts("enrolment_ends_after_start"),
            NoOverlap(name="enrolments_do_not_overlap", per=["account_id"]),
        ]

    def __str__(self) -> str:
        return f"Enrollment from {self.starts}"
