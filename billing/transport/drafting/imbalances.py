"""Charges for delivering more or less than was used: those of each day, and the month's cash-out."""

from datetime import date
from decimal import Decimal
from operator import attrgetter

from billing.transport.balancing import CHARGE_NAMES, GasDay, Notice
from billing.transport.drafting.draft import MonthDraft, SupplierMonth
from billing.transport.models import Declaration
from billing.transport.pools import days_of, describe_days
from billing.transport.prices import unauthorized_price
from tariffs import rating
from tariffs.vocabulary import Per
from tariffs.worksheets import balancing as worksheets
from utilitybo.batches import grouped
from utilitybo.errors import counted
from utilitybo.money import ZERO, dollars, percent, plain, total


def add_daily_charges(draft: MonthDraft) -> None:
    """Work out each gas day over all suppliers. A day that needs an index price, and has none, holds the month."""
    index_prices = draft.utility.index_prices.filter(day__range=draft.first_and_last_day)
    index_by_day = {index_price.day: index_price for index_price in index_prices}
    unpriced_days = set()

    def price_on(day: date) -> Decimal:
        if day not in index_by_day:
            unpriced_days.add(day)
            return ZERO
        return unauthorized_price(draft.book, index_by_day[day])

    notices = grouped(map(_notice, draft.declarations().order_by("id")), attrgetter("day"))
    for day in days_of(draft.month):
        flows = {
            supplier_id: supplier_month.flows[day]
            for supplier_id, supplier_month in draft.supplier_months.items()
            if day in supplier_month.flows
        }
        book = draft.book.as_of(day)
        gas_day = GasDay(rules=book.rules, book=book, day=day, flows=flows, notices=notices[day], price=price_on)
        for charge in gas_day.charges():
            draft.supplier_months[charge.supplier].daily_charges.append(charge)

    if unpriced_days:
        draft.hold(f"There is no index price for {describe_days(unpriced_days)}.")
    for supplier_month in draft.supplier_months.values():
        _add_daily_lines(draft, supplier_month)


def _notice(declaration: Declaration) -> Notice:
    return Notice(
        day=declaration.day,
        kind=declaration.kind,
        supplier=declaration.supplier_id,
        tolerance=declaration.tolerance,
        pipeline_penalty=declaration.pipeline_penalty,
        cost=declaration.cost,
    )


def _add_daily_lines(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """The bill has a line for each kind of charge, and the statement a step for each day."""
    for code, charges in grouped(supplier_month.daily_charges, attrgetter("code")).items():
        name = CHARGE_NAMES[code]
        for charge in charges:
            supplier_month.working.dollars(f"{name}, {charge.day}", charge.amount, charge.how)
        amount = total(charge.amount for charge in charges)
        draft.add_balancing_charge(supplier_month, code, f"{name}, {counted(len(charges), 'day')}", amount)


def add_cash_out(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """Sell the supplier what it under-delivered in the month, or buy what it over-delivered."""
    if not (supplier_month.flows or supplier_month.therms_trued_up):
        return
    prices = draft.prices
    if prices is None:
        raise rating.CannotPrice(f"{draft.month.start:%B %Y} has no cash-out prices.")
    if prices.shrinkage:
        supplier_month.working.steps.append(["Shrinkage", "Kept from each day's delivery", percent(prices.shrinkage)])

    surplus = supplier_month.received - supplier_month.consumed
    under_price = prices.under_price
    if surplus < 0 and draft.rules.under_floor_schedule:
        under_price = _at_least_the_sales_rate(draft, supplier_month, under_price)
    imbalance = worksheets.Cashout.model_construct(
        delivered=supplier_month.received,
        consumed=supplier_month.consumed,
        under_price=under_price,
        over_price=prices.over_price,
    )
    cash_out = worksheets.cashout(draft.book, imbalance)
    supplier_month.working.steps += cash_out.steps

    direction = "over" if surplus > 0 else "under"
    description = f"Cash-out of {plain(abs(surplus), grouped=True)} therms {direction}-delivered"
    draft.add_balancing_charge(supplier_month, "cashout", description, Decimal(cash_out.results["amount"]))


def _at_least_the_sales_rate(draft: MonthDraft, supplier_month: SupplierMonth, spot_price: Decimal) -> Decimal:
    """Falling short must not be a cheaper way to get gas than buying it from the utility."""
    schedule = draft.rules.under_floor_schedule
    lines = draft.price(schedule, therms=Decimal(1), closing=draft.month.last_day)
    sales_rate = total(line.rate for line in lines if line.unit == Per.THERM)
    how = f"The higher of {dollars(spot_price, 5)} on the spot market and {dollars(sales_rate, 5)} on {schedule}"
    return supplier_month.working.figure("Price of an under-delivery", max(spot_price, sales_rate), how)
