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
    needed,
)
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, dollars, percent, plain, total


class Plant(Inputs):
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
    sheet = Working()
    expansion = sheet.figure("1. Revenue expansion factor", book.rules.safe.expansion_factor)
    tax_rate = sheet.figure("2. Ad valorem tax rate", given.ad_valorem_rate)
    plant = {
        "3. Mains": (given.mains, given.mains_rate),
        "4. Services": (given.services, given.services_rate),
        "5. Regulators": (given.regulators, given.regulators_rate),
        "6. Other": (given.other, given.other_rate),
    }
    depreciation = total(cost * rate for cost, rate in plant.values())
    costs = [sheet.dollars(label, cost) for label, (cost, _) in plant.items()]
    gross = sheet.dollars("7. Gross plant", total(costs), "Lines 3 to 6")
    written_off = sheet.dollars(
        "8. Accumulated depreciation", given.prior_depreciation + depreciation, "Last period's + line 13"
    )
    in_progress = sheet.dollars("9. Construction work in progress", given.cwip)
    net = sheet.dollars("10. Net book value", gross - written_off + in_progress, "Line 7 − line 8 + line 9")
    average = sheet.dollars("11. Average net book value", (net + given.prior_net_book_value) / 2, "With last period's")
    expenses = [
        sheet.dollars("12. Return", average * given.cost_of_capital, f"Line 11 × {percent(given.cost_of_capital)}"),
        sheet.dollars("13. Depreciation expense", depreciation, "Lines 3 to 6, each at its rate"),
        sheet.dollars("14. Property tax", (gross - written_off) * tax_rate, "(Line 7 − line 8) × line 2"),
        sheet.dollars("15. Notification and other expense", given.notification),
    ]
    required = sheet.dollars("16. Revenue requirement", total(expenses) * expansion, "Lines 12 to 15, × line 1")
    how = f"÷ {plain(given.class_customers, grouped=True)} customers ÷ 12"
    return sheet.factor(_class_part(sheet, required, given) / given.class_customers / 12, how, places=2)


class Cibsr(Plant):
    debt_component: Fraction = Field(title="Debt component of the cost of capital")
    equity_component: Fraction = Field(title="Equity component of the cost of capital")
    class_therms: Divisor = Field(title="The class's projected therms")


def cibsr(book: Book, given: Cibsr) -> Working:
    rules, sheet = book.rules.cibsr, Working()
    expansion = sheet.figure("1. Revenue expansion factor", rules.expansion_factor)
    tax_rate = sheet.figure("2. Ad valorem tax rate", rules.ad_valorem_rate)
    mains = sheet.dollars(
        "3. Mains", max(given.mains - rules.mains_excluded, ZERO), f"Less {dollars(rules.mains_excluded)}"
    )
    others = sheet.dollars("4. Services", given.services) + sheet.dollars("5. Regulators", given.regulators)
    gross = sheet.dollars("6. Gross plant", mains + others, "Lines 3 to 5")
    depreciation = (
        mains * given.mains_rate + given.services * given.services_rate + given.regulators * given.regulators_rate
    )
    written_off = sheet.dollars(
        "7. Accumulated depreciation", given.prior_depreciation + depreciation, "Last period's + line 12"
    )
    in_progress = sheet.dollars("8. Construction work in progress", given.cwip)
    net = sheet.dollars("9. Net book value", gross - written_off + in_progress, "Line 6 − line 7 + line 8")
    average = sheet.dollars("10. Average net book value", (net + given.prior_net_book_value) / 2, "With last period's")
    before_tax = given.debt_component + given.equity_component * expansion
    expenses = [
        sheet.dollars("11. Return", average * before_tax, "Line 10 × (debt + equity × line 1)"),
        sheet.dollars("12. Depreciation expense", depreciation, "Lines 3 to 5, each at its rate"),
        sheet.dollars("Property tax", (gross - written_off) * tax_rate, "(Line 6 − line 7) × line 2"),
    ]
    required = sheet.dollars("13. Revenue requirement", total(expenses), "Lines 11 and 12, and property tax")
    how = f"÷ {plain(given.class_therms, grouped=True)} therms"
    return sheet.factor(_class_part(sheet, required, given) / given.class_therms, how)


def _class_part(sheet: Working, required: Decimal, given: Plant) -> Decimal:
    sheet.keep(revenue_requirement=required)
    if given.true_up:
        required += sheet.dollars("True-up", given.true_up)
    return sheet.dollars("The class's part", required * given.class_share, percent(given.class_share))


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
    sheet, billed = Working(), needed(given.billed, "billed", "first_month")
    if len(billed) + len(given.projected) != 12:
        raise Refusal(f"A year has 12 months, not {len(billed)} billed and {len(given.projected)} projected.")
    if rules.true_up_interest == (given.interest_rate is None):
        raise Refusal(f"This rider's true-up {'needs an' if rules.true_up_interest else 'takes no'} interest_rate.")
    balance, interest = ZERO, ZERO
    for month, revenue in enumerate((*billed, *given.projected), start=1):
        short = given.requirement / 12 - revenue
        earned = monthly_interest(balance, short, given.interest_rate or ZERO)
        how = f"A twelfth of the requirement − {dollars(revenue)} {'billed' if month <= len(billed) else 'projected'}"
        how += f" + {dollars(earned)} of interest" if earned else ""
        balance = sheet.dollars(f"Under-recovered after month {month}", balance + short + earned, how)
        interest += earned
    label, how = "Estimated" if given.projected else "Final", f"Less {dollars(given.already_in_rates)} already in rates"
    due = sheet.dollars(f"{label} true-up", balance - given.already_in_rates, how)
    return sheet.keep(billed=total(billed), interest=interest, true_up=due)


def safe_true_up(book: Book, given: TrueUp) -> Working:
    return _true_up(book.rules.safe, given)


def cibsr_true_up(book: Book, given: TrueUp) -> Working:
    return _true_up(book.rules.cibsr, given)
