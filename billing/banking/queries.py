from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from django.db.models import Q

from billing.banking.models import Debit
from utilitybo.db import sum_of


def under_way(account_ids: Collection[int]) -> dict[int, Decimal]:
    """What each account has asked to pay, or has gone to the bank, and is not yet posted."""
    found = Debit.objects.filter(
        Q(status=Debit.Status.SENT) | Q(status=Debit.Status.SCHEDULED, bill=None), account__in=account_ids
    )
    return defaultdict(Decimal, found.values_list("account").annotate(sum=sum_of("amount")))
