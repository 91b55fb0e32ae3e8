"""An account's class and a premise's jurisdiction, on the days when they were not what they are today.

An account or a premise with no row here has always been as its own fields say. Its first change stores two rows: the
old value from `ALWAYS`, and the new one from its day.
"""

from django.conf import settings
from django.db import models

from accounts.models.parties import Account, Premise
from tariffs.models import Jurisdiction
from tariffs.vocabulary import CustomerClass
from utilitybo.db import choices_of
from utilitybo.periods import EARLIEST

ALWAYS = EARLIEST


class DatedFact(models.Model):
    starts = models.DateField("from")
    reason = models.CharField(max_length=300, blank=True)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True


class Classification(DatedFact):
    """An account's class and government standing, from a day until the next one's."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="classifications", db_index=False)
    customer_class = models.CharField("class", max_length=12, choices=choices_of(CustomerClass))
    government = models.BooleanField()

    class Meta:
        default_permissions = ()
        ordering = ["account_id", "starts"]
        constraints = [models.UniqueConstraint(fields=["account", "starts"], name="one_classification_a_day")]

    def __str__(self) -> str:
        return f"{self.get_customer_class_display()} from {self.starts}"


class PremiseJurisdiction(DatedFact):
    """Whose taxes a premise pays, from a day until the next one's."""

    premise = models.ForeignKey(Premise, models.PROTECT, related_name="jurisdictions", db_index=False)
    jurisdiction = models.ForeignKey(Jurisdiction, models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ()
        ordering = ["premise_id", "starts"]
        constraints = [models.UniqueConstraint(fields=["premise", "starts"], name="one_jurisdiction_a_day")]

    def __str__(self) -> str:
        return f"{self.jurisdiction or 'No jurisdiction'} from {self.starts}"
