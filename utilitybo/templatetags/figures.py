"""Filters for money and quantities, available in every template."""

from datetime import date
from decimal import Decimal

from django import template

from utilitybo import money

register = template.Library()

Figure = Decimal | int | str | None


@register.filter
def dollars(value: Figure, places: int = 2) -> str:
    if value is None or value == "":
        return ""
    return money.dollars(Decimal(value), places).replace("-", "\N{MINUS SIGN}")


@register.filter
def number(value: Figure, places: int = 0) -> str:
    if value is None or value == "":
        return ""
    return money.plain(Decimal(value), places, grouped=True)


@register.filter
def percent(value: Figure) -> str:
    if value is None or value == "":
        return ""
    return money.percent(Decimal(value))


@register.filter
def day(value: str) -> date:
    """A date that was stored as text in JSON."""
    return date.fromisoformat(value)
