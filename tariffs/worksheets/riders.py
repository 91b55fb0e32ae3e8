"""The conservation and competitive rate riders."""

from decimal import Decimal

from pydantic import Field

from tariffs.rating import Book
from tariffs.worksheets.base import Day, Divisor, Fraction, Inputs, Signed, Unsigned, Working, needed
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, cents, dollars, percent, plain


class Eccr(Inputs):
    costs: Unsigned = Field(title="Projected conservation costs")
    true_up: Signed = Field(ZERO, title="Under-recovery to collect", description="Negative to refund an over-recovery.")
    class_share: Fraction = Field(Decimal(1), title="The class's share")
    class_therms: Divisor = Field(title="The class's projected therms")


def eccr(book: Book, given: Eccr) -> Working:
    multiplier, sheet = book.elements[book.rules.eccr.factor].multiplier, Working()
    whole = sheet.dollars("To recover", given.costs + given.true_up, "Costs + true-up")
    share = sheet.dollars("The class's part", whole * given.class_share, percent(given.class_share))
    how = f"÷ {plain(given.class_therms, grouped=True)} therms × {plain(multiplier)}"
    return sheet.keep(revenue_requirement=whole).factor(share / given.class_therms * multiplier, how)


class Cra(Inputs):
    year_ending: Day | None = Field(
        None, title="Last day of the determination period", description="To take both revenues from the bills."
    )
    actual_revenue: Unsigned | None = Field(None, title="Or the actual revenue", description="From contract customers.")
    base_revenue: Unsigned | None = Field(None, title="And the base revenue", description="Had they paid tariff rates.")
    projected_therms: Divisor = Field(title="Projected therms of the other customers")
    brought_forward: Signed = Field(ZERO, title="Earlier deferrals and true-ups", description="Negative if owed back.")
    deferred: Unsigned = Field(ZERO, title="Recovery to defer")


def cra(book: Book, given: Cra) -> Working:
    rules, sheet = book.rules.cra, Working()
    multiplier = book.elements[rules.factor].multiplier
    base = sheet.dollars("Base revenue", needed(given.base_revenue, "base_revenue", "year_ending"))
    actual = sheet.dollars("Actual revenue", needed(given.actual_revenue, "actual_revenue", "year_ending"))
    label = "Shortfall to recover" if base >= actual else "Surplus to refund"
    due = sheet.dollars(label, (base - actual) * rules.share, f"{percent(rules.share)} of base − actual")
    if given.deferred > (most := max(due + given.brought_forward, ZERO)):
        raise Refusal(f"Only a shortfall can be deferred, and there is {dollars(cents(most))} of one.")
    how = f"+ {dollars(given.brought_forward)} brought forward − {dollars(given.deferred)} deferred"
    now = sheet.dollars("In this adjustment period", due + given.brought_forward - given.deferred, how)
    sheet.keep(actual_revenue=actual, base_revenue=base, recovery=now, deferred=given.deferred)
    how = f"÷ {plain(given.projected_therms, grouped=True)} therms × {plain(multiplier)}"
    return sheet.factor(now / given.projected_therms * multiplier, how)
