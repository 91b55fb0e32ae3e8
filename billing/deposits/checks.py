"""What `verify` asks of deposits."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F

from billing.deposits.models import Deposit
from billing.ledger.chart import GL
from billing.ledger.queries import trial_balance
from tariffs.models import Utility
from utilitybo.db import sum_of


def deposits_agree(utility: Utility) -> Iterator[str]:
    """The deposit register equals its transactions, and accounts 235 and 237."""
    deposits: Any = Deposit.objects.filter(account__utility=utility)
    books = trial_balance(utility)
    for column, account in (("held", GL.DEPOSITS), ("accrued", GL.INTEREST_ACCRUED)):
        for deposit in deposits.annotate(summed=sum_of(f"transactions__{column}")).exclude(summed=F(column)):
            kept = getattr(deposit, column)
            yield f"Deposit {deposit.pk} has {kept} {column}, but its transactions make {deposit.summed}."
        register = deposits.aggregate(total=sum_of(column))["total"]
        if register != -books[account].balance:
            yield f"{account.label} ({account}) is {-books[account].balance}, but the register has {register}."
