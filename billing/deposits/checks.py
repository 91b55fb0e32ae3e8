"""What `verify` asks of deposits."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db.models import F

from accounts.queries import classifications_of
from billing.deposits.models import Deposit
from billing.deposits.queries import accrual_of
from billing.ledger.chart import GL
from billing.ledger.queries import trial_balance
from tariffs.models import Utility
from utilitybo.batches import in_batches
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


def interest_follows_formula(utility: Utility) -> Iterator[str]:
    """The interest accrued on each deposit equals the tariff's formula.

    That is at each day's rate, from the last credit to the last month's end that was accrued. An account that is marked
    as out of date is left out, as it is known to differ.
    """
    deposits = Deposit.objects.filter(account__utility=utility, account__out_of_date=None).exclude(held=0, accrued=0)
    for batch in in_batches(deposits.select_related("account").order_by("id").iterator(), settings.BATCH_SIZE):
        classifications = classifications_of([deposit.account for deposit in batch])
        for deposit in batch:
            earned = accrual_of(deposit, utility.rule_timeline, classifications[deposit.account_id])
            if deposit.accrued != earned.amount:
                yield (
                    f"Deposit {deposit.pk} of account {deposit.account.number} has {deposit.accrued} of interest "
                    f"accrued, but the formula gives {earned.amount}."
                )
