"""The purchased gas adjustment, and how well it has recovered the cost of gas."""

from decimal import Decimal

from pydantic import Field

from tariffs.rating import Book
from tariffs.worksheets.base import (
    Day,
    Divisor,
    Fraction,
    Inputs,
    Series,
    Signed,
    Unsigned,
    Working,
    monthly_interest,
    needed,
)
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, cents, dollars, percent, plain


class Pga(Inputs):
    wacog: Unsigned = Field(title="Weighted average cost of gas", description="Dollars a therm.")
    date: Day = Field(title="Date", description="Decides which cap applies.")
    true_up: Signed = Field(ZERO, title="Under-recovery to collect", description="Negative to refund an over-recovery.")
    projected_therms: Divisor | None = Field(None, title="Therms to collect it over")


def pga(book: Book, given: Pga) -> Working:
    element, sheet = book.elements[book.rules.pga.factor], Working()
    cost = sheet.figure("Weighted average cost of gas", given.wacog)
    if given.true_up:
        if not given.projected_therms:
            raise Refusal("A true-up needs projected_therms to be spread over.")
        how = f"{dollars(given.true_up)} ÷ {plain(given.projected_therms, grouped=True)} therms"
        cost += sheet.figure("True-up", given.true_up / given.projected_therms, how)
    if cost < 0:
        raise Refusal("The refund is more than the cost of gas. Spread it over more therms.")
    if element.cap and (cap := book.elements[element.cap].value_on(given.date)):
        if cost > sheet.figure("Cap", cap.value, f"On {given.date}"):
            raise Refusal(f"A cost of {plain(round(cost, 6))} is above the cap of {plain(cap.value)} on {given.date}.")
    elif element.cap:
        sheet.warnings.append(f"No cap is on file for {given.date}, so the cost was not checked against one.")
    return sheet.factor(cost * element.multiplier, f"The cost × {plain(element.multiplier)}")


class Recovery(Inputs):
    costs: Series = Field(title="Gas costs", description="A figure for each month, with commas between.")
    first_month: Day | None = Field(None, title="First month", description="Any day of it, to take revenue from bills.")
    billed: Series | None = Field(None, title="Or the gas revenue billed", description="A figure for each month.")
    interest_rate: Fraction = Field(title="Interest rate", description="A year.")
    opening_balance: Signed = Field(ZERO, title="Under-recovery brought forward")
    projected_costs: Unsigned = Field(ZERO, title="Costs projected for the rest of the year")
    projected_recoveries: Unsigned = Field(ZERO, title="Recoveries projected for the rest of the year")


def recovery(book: Book, given: Recovery) -> Working:
    rules, sheet = book.rules.pga, Working()
    multiplier, billed = book.elements[rules.factor].multiplier, needed(given.billed, "billed", "first_month")
    if len(billed) != len(given.costs):
        raise Refusal(f"There are {len(given.costs)} months of costs, but {len(billed)} of revenue.")
    balance, recovered, interest = sheet.dollars("Brought forward", given.opening_balance), ZERO, ZERO
    for month, (cost, revenue) in enumerate(zip(given.costs, billed, strict=True), start=1):
        net = cents(revenue / multiplier)  # The regulatory fee in the factor recovers no gas.
        earned = monthly_interest(balance, cost - net, given.interest_rate)
        how = f"{dollars(cost)} of cost − {dollars(net)} recovered + {dollars(earned)} of interest"
        balance = sheet.dollars(f"Under-recovered after month {month}", balance + cost - net + earned, how)
        recovered, interest = recovered + net, interest + earned
    sheet.keep(recovered=recovered, interest=interest, under_recovery=balance)
    if rules.midcourse_share is not None and (recoveries := recovered + given.projected_recoveries) > 0:
        ahead = balance + given.projected_costs - given.projected_recoveries
        share: Decimal = sheet.dollars("Under-recovered at the year's end", ahead, "With the projections") / recoveries
        sheet.figure("As a share of recoveries", share, f"Of {dollars(recoveries)}", 4)
        sheet.results["midcourse"] = share >= rules.midcourse_share
        if sheet.results["midcourse"]:
            sheet.warnings.append(
                f"Costs exceed recoveries by {percent(rules.midcourse_share)} or more: "
                "a midcourse correction may be requested."
            )
    return sheet
