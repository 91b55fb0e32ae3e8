from decimal import Decimal
from typing import Any

from django.db.models import Count, F, Q

from billing.corrections.models import Difference, Rebill
from utilitybo.db import sum_of
from utilitybo.roles import CONTRACT_TERMS


def totals_of(rebill: Rebill) -> tuple[int, int, Decimal]:
    """The bills that change, those that are left as they were, and the net change in charges."""
    changes = Q(left_because="")
    found = rebill.differences.aggregate(
        changed=Count("id", filter=changes),
        left=Count("id", filter=~changes),
        net=sum_of(F("charges") - F("bill__charges"), changes),
    )
    return found["changed"], found["left"], found["net"]


def visible_lines(difference: Difference, user: Any) -> list[list[Any]] | None:
    hidden = difference.confidential and not user.has_perm(CONTRACT_TERMS)
    return None if hidden else [[name, Decimal(old), Decimal(new)] for name, old, new in difference.lines]
