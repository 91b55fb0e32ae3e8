"""Riders that recover the replacement of pipe. Nothing is rounded until the last line."""

from decimal import Decimal

from pydantic import Field

from tariffs.rating import Book
from tariffs.rules import ReplacementRules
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
    required,
)
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, dollars, percent, plain, total


class Plant(Inputs):
    """What both riders ask for."""

    mains: Unsigned = Field(title="Mains")
    mains_rate: Fraction = Field(title="Depreciation rate of mains")
    services: Unsigned = Field(title="Services")
    services_rate: Fraction = Field(title="Depreciation rate of services")
    regulators: Unsigned = Field(title="Regulators")
    regulators_rate: Fraction = Field(title="Depreciation rate of regulators")
    prior_depreciation: Unsigned = Field(title="Accumulated depreciation, last period")
    prior_net_book_value: Unsigned = Field(title="Net book value, last period")
    cwip: Unsigned = Field(title="Construction work in progress")
    true_up: Signed = Field(ZERO, title="True-up to collect", description="Negative to refund an over-recovery.")
    class_share: Fraction = Field(title="The class's share")


class Safe(Plant):
    other: Unsigned = Field(title="Other plant")
    other_rate: Fraction = Field(title="Depreciation rate of other plant")
    cost_of_capital: Fraction = Field(title="Weighted average cost of capital")
    ad_valorem_rate: Fraction = Field(title="Ad valorem tax rate")
    notification: Unsigned = Field(title="Notification and other expense")
    class_customers: Divisor = Field(title="The class's customers")


def safe(book: Book, given: Safe) -> Working:
    """A class's monthly surcharge under a SAFE rider. The steps are numbered as the rider's own lines are."""
    working = Working()
    expansion_factor = working.figure("1. Revenue expansion factor", book.rules.safe.expansion_factor)
    tax_rate = working.figure("2. Ad valorem tax rate", given.ad_valorem_rate)

    mains = working.dollars("3. Mains", given.mains)
    services = working.dollars("4. Services", given.services)
    regulators = working.dollars("5. Regulators", given.regulators)
    other = working.dollars("6. Other", given.other)
    gross_plant = working.dollars("7. Gross plant", mains + services + regulators + other, "Lines 3 to 6")

    depreciation = _depreciation(given, mains) + other * given.other_rate
    accumulated = given.prior_depreciation + depreciation
    working.dollars("8. Accumulated depreciation", accumulated, "Last period's + line 13")
    in_progress = working.dollars("9. Construction work in progress", given.cwip)
    net_value = gross_plant - accumulated + in_progress
    working.dollars("10. Net book value", net_value, "Line 7 − line 8 + line 9")
    average_value = (net_value + given.prior_net_book_value) / 2
    working.dollars("11. Average net book value", average_value, "With last period's")

    return_on_plant = average_value * given.cost_of_capital
    working.dollars("12. Return", return_on_plant, f"Line 11 × {percent(given.cost_of_capital)}")
    working.dollars("13. Depreciation expense", depreciation, "Lines 3 to 6, each at its rate")
    property_tax = (gross_plant - accumulated) * tax_rate
    working.dollars("14. Property tax", property_tax, "(Line 7 − line 8) × line 2")
    notification = working.dollars("15. Notification and other expense", given.notification)
    requirement = (return_on_plant + depreciation + property_tax + notification) * expansion_factor
    working.dollars("16. Revenue requirement", requirement, "Lines 12 to 15, × line 1")

    class_part = _class_part(working, requirement, given)
    how = f"÷ {plain(given.class_customers, grouped=True)} customers ÷ 12"
    working.factor(class_part / given.class_customers / 12, how, places=2)
    return working


class Cibsr(Plant):
    debt_component: Fraction = Field(title="Debt component of the cost of capital")
    equity_component: Fraction = Field(title="Equity component of the cost of capital")
    class_therms: Divisor = Field(title="The class's projected therms")


def cibsr(book: Book, given: Cibsr) -> Working:
    """A class's per-therm surcharge for cast iron and bare steel replacement (CI/BSR), by the rider's own lines."""
    rules = book.rules.cibsr
    working = Working()
    expansion_factor = working.figure("1. Revenue expansion factor", rules.expansion_factor)
    tax_rate = working.figure("2. Ad valorem tax rate", rules.ad_valorem_rate)

    mains = max(given.mains - rules.mains_excluded, ZERO)
    working.dollars("3. Mains", mains, f"Less {dollars(rules.mains_excluded)}")
    services = working.dollars("4. Services", given.services)
    regulators = working.dollars("5. Regulators", given.regulators)
    gross_plant = working.dollars("6. Gross plant", mains + services + regulators, "Lines 3 to 5")

    depreciation = _depreciation(given, mains)
    accumulated = given.prior_depreciation + depreciation
    working.dollars("7. Accumulated depreciation", accumulated, "Last period's + line 12")
    in_progress = working.dollars("8. Construction work in progress", given.cwip)
    net_value = gross_plant - accumulated + in_progress
    working.dollars("9. Net book value", net_value, "Line 6 − line 7 + line 8")
    average_value = (net_value + given.prior_net_book_value) / 2
    working.dollars("10. Average net book value", average_value, "With last period's")

    # Only the return on equity bears income tax, so only it is expanded.
    return_on_plant = average_value * (given.debt_component + given.equity_component * expansion_factor)
    working.dollars("11. Return", return_on_plant, "Line 10 × (debt + equity × line 1)")
    working.dollars("12. Depreciation expense", depreciation, "Lines 3 to 5, each at its rate")
    property_tax = (gross_plant - accumulated) * tax_rate
    working.dollars("Property tax", property_tax, "(Line 6 − line 7) × line 2")
    requirement = return_on_plant + depreciation + property_tax
    working.dollars("13. Revenue requirement", requirement, "Lines 11 and 12, and property tax")

    class_part = _class_part(working, requirement, given)
    working.factor(class_part / given.class_therms, f"÷ {plain(given.class_therms, grouped=True)} therms")
    return working


def _depreciation(given: Plant, mains: Decimal) -> Decimal:
    """A year's depreciation of services, of regulators, and of the mains that the rider recovers."""
    return mains * given.mains_rate + given.services * given.services_rate + given.regulators * given.regulators_rate


def _class_part(working: Working, requirement: Decimal, given: Plant) -> Decimal:
    """One class's share of the revenue requirement and of any true-up."""
    working.keep(revenue_requirement=requirement)
    to_collect = requirement
    if given.true_up:
        to_collect += working.dollars("True-up", given.true_up)
    return working.dollars("The class's part", to_collect * given.class_share, percent(given.class_share))


class TrueUp(Inputs):
    requirement: Unsigned = Field(title="The year's revenue requirement", description="On the costs really incurred.")
    first_month: Day | None = Field(None, title="First month", description="Any day of it, to take revenue from bills.")
    billed: Series | None = Field(None, title="Or the revenue billed", description="A figure for each month so far.")
    projected: Series = Field(
        (), title="Revenue projected", description="For an estimated true-up: a figure for each month that is left."
    )
    interest_rate: Fraction | None = Field(
        None, title="Interest rate", description="A year, where the rider bears any."
    )
    already_in_rates: Signed = Field(ZERO, title="Estimated true-up already in rates")


def _true_up(rules: ReplacementRules, given: TrueUp) -> Working:
    """How far a year's surcharge revenue fell short of its revenue requirement."""
    billed = required(given.billed, "billed", or_from_bills="first_month")
    if len(billed) + len(given.projected) != 12:
        raise Refusal(f"A year has 12 months, not {len(billed)} billed and {len(given.projected)} projected.")
    if rules.true_up_interest and given.interest_rate is None:
        raise Refusal("This rider's true-up needs an interest_rate.")
    if not rules.true_up_interest and given.interest_rate is not None:
        raise Refusal("This rider's true-up takes no interest_rate.")

    working = Working()
    balance = ZERO
    total_interest = ZERO
    for month, revenue in enumerate(billed + given.projected, start=1):
        shortfall = given.requirement / 12 - revenue
        interest = monthly_interest(balance, shortfall, given.interest_rate or ZERO)
        balance = balance + shortfall + interest
        total_interest += interest

        basis = "billed" if month <= len(billed) else "projected"
        how = f"A twelfth of the requirement − {dollars(revenue)} {basis}"
        if interest:
            how += f" + {dollars(interest)} of interest"
        working.dollars(f"Under-recovered after month {month}", balance, how)

    label = "Estimated true-up" if given.projected else "Final true-up"
    how = f"Less {dollars(given.already_in_rates)} already in rates"
    true_up = working.dollars(label, balance - given.already_in_rates, how)
    working.keep(billed=total(billed), interest=total_interest, true_up=true_up)
    return working


def safe_true_up(book: Book, given: TrueUp) -> Working:
    return _true_up(book.rules.safe, given)


def cibsr_true_up(book: Book, given: TrueUp) -> Working:
    return _true_up(book.rules.cibsr, given)
