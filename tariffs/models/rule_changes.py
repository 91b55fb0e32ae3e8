"""Dated changes of a tariff's rules."""

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from tariffs.models.utility import Utility
from utilitybo.db.timestamps import Timestamped


class RuleChange(Timestamped):
    """New values for some rules from a day on, or the withdrawal of such a change. One from a file names no users."""

    class Status(models.TextChoices):
        PROPOSED = "proposed", "Waiting for approval"
        APPROVED = "approved"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"
        # It came from a tariff file, and a later file no longer has it.
        SUPERSEDED = "superseded"

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="rule_changes")
    starts = models.DateField("effective date")
    # The rules that change, by section: {"deposits": {"interest": "0.0493"}}.
    # A withdrawal only shows what they go back to.
    rules = models.JSONField(default=dict)
    # What those rules were on that day when it was approved, in the same form.
    rules_before = models.JSONField(default=dict)
    withdraws = models.ForeignKey("self", models.PROTECT, null=True, related_name="withdrawals")
    reason = models.CharField(max_length=300)
    order_number = models.CharField(max_length=60, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    proposed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    proposed_at = models.DateTimeField(auto_now_add=True)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    decision_note = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["-id"]
        permissions = [("approve_rulechange", "Can approve another person's rule change")]
        constraints = [
            models.CheckConstraint(
                name="a_second_person_approves_rules",
                condition=~Q(status="approved") | Q(proposed_by=None) | ~Q(decided_by=F("proposed_by")),
            )
        ]

    def __str__(self) -> str:
        return f"Rule change {self.pk}: {self.reason}"

    @property
    def is_waiting(self) -> bool:
        return self.status == self.Status.PROPOSED

    @property
    def applies(self) -> bool:
        """Whether it is one of the changes that are laid over the utility's first rules."""
        return self.status == self.Status.APPROVED and self.withdraws_id is None
