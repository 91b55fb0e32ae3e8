"""Changing a tariff's rules."""

from django.db import transaction

from tariffs.events import billing_inputs_changed
from tariffs.files.writing import stored_tariff
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from tariffs.rules import Section


@transaction.atomic
def change_rules(*, utility: Utility, section: str, values: Section) -> Utility:
    """Replace one section of a utility's rules, at once and with no second person. The change log keeps the old ones.

    Rules are not dated: they apply to whatever is done next. It posts nothing; held bills are then reviewed. It refuses
    rules that name a factor, fee, term, schedule or holiday that does not exist.
    """
    lock_tariff(utility)
    utility = Utility.objects.get(pk=utility.pk)
    utility.rule_values[section] = values.model_dump(mode="json")
    utility.save()
    stored_tariff(utility)  # Refuses, and so undoes the save, if the tariff no longer passes its checks.
    billing_inputs_changed(utility_id=utility.pk)
    return utility
