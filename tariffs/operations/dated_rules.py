"""Keeping a utility's dated rules in step with its approved changes, and with the list in its tariff file."""

from datetime import date

from django.utils import timezone

from tariffs.files.schema import TariffFile
from tariffs.models import RuleChange, Utility
from tariffs.rules import Rules
from tariffs.rules.dating import RuleValues, includes, merged_by_day, values_in
from utilitybo.periods import DAY

APPROVED = RuleChange.Status.APPROVED


def load_rule_changes(*, utility: Utility, tariff: TariffFile, reason: str) -> list[str]:
    """Approve the changes that a tariff file lists and the utility lacks. Returns warnings. The tariff must be locked.

    The list replaces those of earlier files, and a file with no list leaves them. What staff have approved, replaced or
    withdrawn stays so.
    """
    if "rule_changes" not in tariff.model_fields_set:
        return []
    timeline = tariff.rule_timeline()
    listed = merged_by_day((entry.starts, entry.values) for entry in tariff.rule_changes)
    warnings = _supersede_unlisted(utility, tariff.rules, listed)

    on_file = list(utility.rule_changes.filter(status__in=[APPROVED, RuleChange.Status.WITHDRAWN], withdraws=None))
    for day, values in sorted(listed.items()):
        of_that_day = [change for change in on_file if change.starts == day]
        new_values = _not_among(of_that_day, tariff.rules, values_in(timeline.on(day), values))
        if new_values:
            utility.rule_changes.create(
                starts=day,
                rules=new_values,
                rules_before=values_in(timeline.on(day - DAY), new_values),
                reason=reason[:300],
                status=APPROVED,
                decided_at=timezone.now(),
            )
    copy_approved_changes(utility)

    for day, values in sorted(listed.items()):
        if not includes(tariff.rules, utility.dated_rule_values.get(day.isoformat(), {}), values):
            warnings.append(f"Staff have withdrawn or replaced the file's change of rules from {day}, and it stays so.")
    return warnings


def _supersede_unlisted(utility: Utility, rules: Rules, listed: dict[date, RuleValues]) -> list[str]:
    """End the changes that came from an earlier file, and that this one does not have. Returns a warning for each."""
    warnings = []
    for change in utility.rule_changes.filter(status=APPROVED, proposed_by=None).order_by("starts"):
        if not includes(rules, listed.get(change.starts, {}), change.rules):
            change.status = RuleChange.Status.SUPERSEDED
            change.save()
            warnings.append(f"This file supersedes the change of rules from {change.starts} in an earlier file.")
    return warnings


def _not_among(changes: list[RuleChange], rules: Rules, values: RuleValues) -> RuleValues:
    """Those of the values that none of the changes has."""
    new_values: RuleValues = {}
    for section, changed in values.items():
        for rule, value in changed.items():
            if not any(includes(rules, change.rules, {section: {rule: value}}) for change in changes):
                new_values.setdefault(section, {})[rule] = value
    return new_values


def copy_approved_changes(utility: Utility) -> None:
    """Copy the approved changes onto the utility, which reads its rules from there. The tariff must be locked."""
    approved = utility.rule_changes.filter(status=APPROVED, withdraws=None).order_by("decided_at", "id")
    by_day = merged_by_day(approved.values_list("starts", "rules"))
    dated_values = {day.isoformat(): values for day, values in by_day.items()}
    if dated_values != utility.dated_rule_values:
        utility.dated_rule_values = dated_values
        utility.save()
        vars(utility).pop("rule_timeline", None)
