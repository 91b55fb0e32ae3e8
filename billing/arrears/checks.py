"""What `verify` asks of late charges."""

from collections.abc import Iterator

from django.conf import settings

from billing.arrears.late_bills import LateBillFacts
from billing.arrears.models import Lateness
from tariffs.models import Utility
from utilitybo.batches import in_batches


def late_charges_are_earned(utility: Utility) -> Iterator[str]:
    """No late charge stands on a bill that was paid in time."""
    # An earlier version paid fees before gas, so its charges are looked at only when their account is rebilled.
    charged = Lateness.objects.filter(
        account__utility=utility, account__out_of_date=None, charge__isnull=False, share__isnull=False
    )
    for account_ids in in_batches(sorted(set(charged.values_list("account", flat=True))), settings.BATCH_SIZE):
        batch = charged.filter(account__in=account_ids).select_related("account", "bill", "charge")
        lates = list(batch.defer("bill__printed").order_by("date", "id"))
        facts = LateBillFacts(utility, lates)
        for late in lates:
            if late.charge and not facts.judge(late).base:
                yield f"{late.bill} bears a late charge of {late.charge.amount} that it did not earn."
