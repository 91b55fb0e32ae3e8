"""What other apps ask about bank debits."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from django.db.models import Q

from billing.banking.models import Debit
from utilitybo.db import sum_of


def under_way(account_ids: Collection[int]) -> dict[int, Decimal]:
    """What each account has asked to pay, or has gone to the bank, and is not yet posted.

    A bill's scheduled debit does not count: it shrinks to what is still unpaid when its file is made.
    """
    is_sent = Q(status=Debit.Status.SENT)
    is_asked_for = Q(status=Debit.Status.SCHEDULED, bill=None)
    debits = Debit.objects.filter(is_sent | is_asked_for, account__in=account_ids)
    return defaultdict(Decimal, debits.values_list("account").annotate(sum=sum_of("amount")))
