from django.db import transaction

from tariffs.events import billing_inputs_changed
from tariffs.files.writing import stored_tariff
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from tariffs.rules import Section


@transaction.atomic
def change_rules(*, utility: Utility, section: str, values: Section) -> Utility:
    """Replace one section of a utility's rules. The change log keeps the old ones."""
    lock_tariff(utility)
    utility = Utility.objects.get(pk=utility.pk)
    utility.rule_values[section] = values.model_dump(mode="json")
    utility.save()
    stored_tariff(utility)  # Rules name factors, terms and schedules, which must exist.
    billing_inputs_changed(utility_id=utility.pk)
    return utility
