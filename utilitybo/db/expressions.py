"""Parts of queries: sums that are exact on both databases, and the test of whether a dated row is in force."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, Sum
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce, Round

from utilitybo.db.fields import MoneyField
from utilitybo.money import ZERO, cents


class Cents(Round):
    """Round to two decimals in the query, because SQLite adds decimals as binary fractions."""

    def __init__(self, expression: Any) -> None:
        super().__init__(Coalesce(expression, ZERO), precision=2, output_field=MoneyField())

    def convert_value(self, value: Any, expression: Any, connection: Any) -> Decimal:
        return cents(Decimal(value))


def sum_of(field: str | Combinable, where: Q | None = None) -> Cents:
    """The exact sum of a two-decimal column, which is 0.00 if there are no rows."""
    return Cents(Sum(field, filter=where))


def in_force_on(day: date, prefix: str = "") -> Q:
    """Match the rows whose `starts` and `ends` cover a day. A prefix such as "agreements__" reaches related rows."""
    has_started = Q(**{f"{prefix}starts__lte": day})
    is_open_ended = Q(**{f"{prefix}ends__isnull": True})
    ends_later = Q(**{f"{prefix}ends__gt": day})
    return has_started & (is_open_ended | ends_later)
