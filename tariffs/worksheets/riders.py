"""The conservation and competitive rate riders."""

from decimal import Decimal

from pydantic import Field

from tariffs.rating import Book
from tariffs.worksheets.base import Day, Divisor, Fraction, Inputs, Signed, Unsigned, Working, required
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, cents, dollars, percent, plain


class Eccr(Inputs):
    costs: Unsigned = Field(title="Projected conservation costs")
    true_up: Signed = Field(ZERO, title="Under-recovery to collect", description="Negative to refund an over-recovery.")
    class_share: Fraction = Field(Decimal(1), title="The class's share")
    class_therms: Divisor = Field(title="The class's projected therms")


def eccr(book: Book, given: Eccr) -> Working:
    """Energy conservation cost recovery (ECCR): a class's share of the costs, over its therms."""
    multiplier = book.elements[book.rules.eccr.factor].multiplier
    working = Working()
    requirement = working.dollars("To recover", given.costs + given.true_up, "Costs + true-up")
    class_part = working.dollars("The class's part", requirement * given.class_share, percent(given.class_share))
    working.keep(revenue_requirement=requirement)

    how = f"÷ {plain(given.class_therms, grouped=True)} therms × {plain(multiplier)}"
    working.factor(class_part / given.class_therms * multiplier, how)
    return working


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
    """The competitive rate adjustment (CRA): other customers bear what contract rates lost, or get what they gained."""
    rules = book.rules.cra
    multiplier = book.elements[rules.factor].multiplier
    base_revenue = required(given.base_revenue, "base_revenue", or_from_bills="year_ending")
    actual_revenue = required(given.actual_revenue, "actual_revenue", or_from_bills="year_ending")

    working = Working()
    working.dollars("Base revenue", base_revenue)
    working.dollars("Actual revenue", actual_revenue)
    shortfall = (base_revenue - actual_revenue) * rules.share
    label = "Shortfall to recover" if base_revenue >= actual_revenue else "Surplus to refund"
    working.dollars(label, shortfall, f"{percent(rules.share)} of base − actual")

    deferrable = max(shortfall + given.brought_forward, ZERO)
    if given.deferred > deferrable:
        raise Refusal(f"Only a shortfall can be deferred, and there is {dollars(cents(deferrable))} of one.")
    how = f"+ {dollars(given.brought_forward)} brought forward − {dollars(given.deferred)} deferred"
    recovery = working.dollars("In this adjustment period", shortfall + given.brought_forward - given.deferred, how)
    working.keep(actual_revenue=actual_revenue, base_revenue=base_revenue, recovery=recovery, deferred=given.deferred)

    how = f"÷ {plain(given.projected_therms, grouped=True)} therms × {plain(multiplier)}"
    working.factor(recovery / given.projected_therms * multiplier, how)
    return working
