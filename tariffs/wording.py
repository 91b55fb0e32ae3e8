"""A line's arithmetic in words, the same on the bill, in the admin and in the terminal."""

from decimal import Decimal

from tariffs.vocabulary import Per
from utilitybo import money


def arithmetic(quantity: Decimal, unit: str, rate: Decimal) -> str:
    if unit == Per.DOLLAR:
        return f"{money.percent(abs(rate))} of {money.dollars(money.cents(quantity))}"
    if unit in (Per.MONTH, Per.BILL):
        return "" if quantity == 1 else f"{money.plain(money.half_up(quantity, 4))} × {money.dollars(rate)}"
    volumetric = unit in (Per.THERM, Per.DEKATHERM, Per.MCF)
    shown = money.plain(money.half_up(quantity, 4), 2 if volumetric else 0, grouped=True)
    name = {"therm": "therms", "dekatherm": "Dth", "mcf": "Mcf"}.get(unit, unit)
    return f"{shown} {name} × {money.dollars(rate, 5 if unit == Per.THERM else 2)}"
