"""The construction allowance, and the surcharge that recovers an area's excess cost."""

from collections.abc import Sequence
from decimal import Decimal

from pydantic import Field

from tariffs.rating import Book
from tariffs.worksheets.base import Fraction, Inputs, Series, Unsigned, Working
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, cents, percent, plain, total


class Macc(Inputs):
    annual_margin: Unsigned = Field(title="Annual margin", description="Without gas, riders or taxes.")
    cost: Unsigned = Field(title="Construction cost")


def macc(book: Book, given: Macc) -> Working:
    sheet, multiple = Working(), book.rules.extensions.multiple or ZERO
    margin = sheet.dollars("Annual margin", given.annual_margin)
    allowance = sheet.dollars("Maximum allowable construction cost", cents(margin * multiple), f"× {plain(multiple)}")
    cost = sheet.dollars("Construction cost", given.cost)
    return sheet.keep(macc=allowance, advance=sheet.dollars("Cost above the allowance", max(cost - allowance, ZERO)))


class Aep(Inputs):
    excess_cost: Unsigned = Field(title="Cost above the allowance")
    cost_of_capital: Fraction = Field(title="Cost of capital", description="A year.")
    annual_therms: Series = Field(title="Therms forecast", description="A figure for each year, with commas between.")
    fixed_customers: Series = Field((), title="Fixed-rate customers forecast", description="A figure for each year.")
    fixed_share: Fraction = Field(ZERO, title="Their share of the cost")


def by_month(annual_therms: Sequence[Decimal]) -> list[Decimal]:
    return [therms / 12 for therms in annual_therms for _ in range(12)]


def aep(book: Book, given: Aep, months_gone: int = 0) -> Working:
    """The level charges whose collections, at month ends, are worth the excess cost now."""
    rules, sheet, years = book.rules.aep, Working(), len(given.annual_therms)
    if years > rules.longest_years:
        raise Refusal(f"The amortization period is at most {rules.longest_years} years, not {years}.")
    if min((*given.annual_therms, *given.fixed_customers), default=0) < 0:
        raise Refusal("A forecast cannot be negative.")
    if bool(given.fixed_customers) != bool(given.fixed_share) or len(given.fixed_customers) not in (0, years):
        raise Refusal("Fixed-rate customers need both their share of the cost and a forecast for each year.")
    if given.fixed_share and not rules.monthly_for_fixed_rate:
        raise Refusal("This tariff states the charge per therm only.")

    def level(cost: Decimal, forecast: Sequence[Decimal], what: str) -> Decimal:
        if not cost:
            return ZERO
        months, growth = forecast[months_gone:], 1 + given.cost_of_capital / 12
        worth = total(quantity / growth**month for month, quantity in enumerate(months, start=1))
        if worth < Decimal("0.5"):
            raise Refusal(f"The forecast is of zero {what}, so no charge could recover the cost.")
        sheet.figure(f"Forecast {what}", total(months), f"Over {len(months)} months", 2)
        how = f"Monthly, at {percent(given.cost_of_capital)} ÷ 12"
        return cost / sheet.figure(f"Discounted {what}", worth, how, 2)

    fixed = sheet.dollars("Excess cost", given.excess_cost) * given.fixed_share
    if given.fixed_share:
        sheet.dollars("Fixed-rate customers' part", fixed, percent(given.fixed_share))
        monthly = level(fixed, [count for count in given.fixed_customers for _ in range(12)], "customer-months")
        sheet.keep(monthly_charge=sheet.dollars("Monthly charge", monthly, "Their part ÷ discounted customer-months"))
    factor = level(given.excess_cost - fixed, by_month(given.annual_therms), "therms")
    return sheet.factor(factor, "The cost ÷ discounted therms")
