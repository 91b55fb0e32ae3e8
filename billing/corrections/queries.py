"""A rebill's totals, and the lines of one of its differences."""

from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Count, F, Q

from accounts.roles import CONTRACT_TERMS
from billing.corrections.models import Difference, Rebill
from utilitybo.db import sum_of


class RebillTotals(NamedTuple):
    # The bills that change, and those that differ but are left as billed.
    changed: int
    left: int
    # The change in charges.
    net: Decimal


def totals_of(rebill: Rebill) -> RebillTotals:
    changes = Q(left_because="")
    sums = rebill.differences.aggregate(
        changed=Count("id", filter=changes),
        left=Count("id", filter=~changes),
        net=sum_of(F("charges") - F("bill__charges"), changes),
    )
    return RebillTotals(**sums)


def visible_lines(difference: Difference, user: Any) -> list[list[Any]] | None:
    """Each line's description, as billed and as it should be. None if they would show a contract's terms."""
    if difference.confidential and not user.has_perm(CONTRACT_TERMS):
        return None
    return [[name, Decimal(old), Decimal(new)] for name, old, new in difference.lines]
