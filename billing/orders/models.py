"""Service orders, and the applicants of those that open an account."""

from django.conf import settings
from django.db import models
from simple_history.models import HistoricalRecords

from accounts.models import Account, Customer, Cycle, Premise
from billing.bills.models import OneOffCharge
from tariffs.models import Schedule, Utility
from tariffs.vocabulary import CustomerClass, Visit
from utilitybo.db import choices_of
from utilitybo.db.timestamps import Timestamped

VISITS = {
    Visit.MOVE_IN: "Move in",
    Visit.CHANGE_OF_OCCUPANT: "Change of occupant",
    Visit.MOVE_OUT: "Move out",
    Visit.TURN_OFF: "Temporary turn-off",
    Visit.TURN_ON: "Turn back on",
    Visit.SHUT_OFF: "Shut-off",
    Visit.CUT_AT_MAIN: "Cut-off at the main",
    Visit.RECONNECT: "Reconnect",
    Visit.METER_EXCHANGE: "Meter exchange",
    Visit.SPECIAL_READ: "Special read",
    Visit.FAILED_TRIP: "Failed trip",
    Visit.COLLECTION: "Collection visit",
    Visit.WORK_AT_COST: "Work charged at cost",
}
# Visits that open an account.
OPENINGS = (Visit.MOVE_IN, Visit.CHANGE_OF_OCCUPANT)


class Order(Timestamped):
    """A visit to a premise."""

    class Status(models.TextChoices):
        SCHEDULED = "scheduled"
        COMPLETED = "completed"
        CANCELLED = "cancelled", "Canceled"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="orders")
    kind = models.CharField(max_length=20, choices=[(kind.value, name) for kind, name in VISITS.items()])
    premise = models.ForeignKey(Premise, models.PROTECT, related_name="orders")
    # For a change of occupant, the one who leaves; for a move-in, none.
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="orders")
    cause = models.CharField(max_length=12, blank=True, choices=Account.OffFor)
    scheduled_on = models.DateField("scheduled for")
    after_hours = models.BooleanField("after hours, or by special appointment", default=False)
    note = models.CharField(max_length=300, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.SCHEDULED, db_index=True)
    completed_at = models.DateTimeField(null=True)
    # By meter number.
    readings = models.JSONField(default=dict)
    charges = models.ManyToManyField(OneOffCharge, related_name="+")
    waiver_reason = models.CharField("fee waived because", max_length=300, blank=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    history = HistoricalRecords(excluded_fields=["updated_at"])

    class Meta:
        verbose_name = "service order"

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, order {self.pk}"

    @property
    def is_scheduled(self) -> bool:
        return self.status == self.Status.SCHEDULED

    @property
    def opens_account(self) -> bool:
        return self.kind in OPENINGS


class Applicant(models.Model):
    """Who is moving in, and on what terms. The account is opened when the order is completed."""

    order = models.OneToOneField(Order, models.PROTECT, primary_key=True, related_name="applicant")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    customer_class = models.CharField("class", max_length=12, choices=choices_of(CustomerClass))
    government = models.BooleanField(default=False)
    cycle = models.ForeignKey(Cycle, models.PROTECT, related_name="+")
    schedule = models.ForeignKey(Schedule, models.PROTECT, related_name="+")
    companion = models.ForeignKey(Schedule, models.PROTECT, null=True, related_name="+")
    supply = models.CharField(max_length=10, blank=True)
    terms = models.JSONField(default=dict)
    monthly_therms = models.DecimalField(max_digits=14, decimal_places=2, null=True)
    opened = models.OneToOneField(Account, models.PROTECT, null=True, related_name="application")

    def __str__(self) -> str:
        return str(self.customer)
