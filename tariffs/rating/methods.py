"""How each kind of charge turns a rate into a line. `METHODS` has a function for each value of `Per`."""

from collections.abc import Callable
from decimal import Decimal

from tariffs.rating.bill_in_progress import ONE, ElementOnBill
from tariffs.rating.book import Element
from tariffs.rating.values import reference_value
from tariffs.vocabulary import BTU_PER_THERM, CONTRACT_MONTH, HEAT_FACTOR, THERMS_PER_DEKATHERM, Kind, Per
from utilitybo import money

CUBIC_FEET_PER_MCF = 1000


def _monthly(charge: ElementOnBill) -> None:
    """So much a month. It follows the period's length."""
    share, note = charge.bill.month_share(charge.element.kind)
    _add_fixed_charge(charge, share, note)


def _per_bill(charge: ElementOnBill) -> None:
    """So much a bill, however long its period."""
    _add_fixed_charge(charge, ONE, note="")


def _add_fixed_charge(charge: ElementOnBill, share: Decimal, note: str) -> None:
    """Charge it once, or once for each of what the agreement counts, such as lamps or dwellings."""
    element = charge.element
    if not element.quantity_term:
        charge.add_line_at_each_rate(share, element.per, note)
        return
    count = charge.term(element.quantity_term)
    if count:
        unit = charge.bill.book.terms[element.quantity_term].unit
        charge.add_line_at_each_rate(count * share, unit, note)


def _per_therm(charge: ElementOnBill) -> None:
    """So much a therm or a dekatherm: of all the use, or of the part that falls in a block."""
    element = charge.element
    quantity = charge.bill.therms
    note = ""
    if element.over or element.up_to:
        share, note = charge.bill.month_share()
        quantity = _therms_in_block(element, quantity, share)
        if element.over and money.half_up(quantity, 9) <= 0:
            charge.segments()  # The block is not reached, but a missing rate must still hold the bill.
            return
    if element.per == Per.DEKATHERM:
        quantity /= THERMS_PER_DEKATHERM
    charge.add_line_at_each_rate(quantity, element.per, note)


def _therms_in_block(block: Element, therms: Decimal, month_share: Decimal) -> Decimal:
    """A block's limits are for a month, so they follow the period's length. Below the block, this is negative."""
    if block.up_to is not None:
        therms = min(therms, block.up_to * month_share)
    return therms - (block.over or 0) * month_share


def _per_mcf(charge: ElementOnBill) -> None:
    """So much for each thousand cubic feet, or a share of their value at an index price."""
    book = charge.bill.book
    service = charge.bill.service

    cubic_feet = service.cubic_feet
    if cubic_feet is None:
        btu_per_cubic_foot = reference_value(book, HEAT_FACTOR, charge.schedule.code, service)
        cubic_feet = charge.bill.therms * BTU_PER_THERM / btu_per_cubic_foot
    mcf = cubic_feet / CUBIC_FEET_PER_MCF

    if charge.element.index:
        price = reference_value(book, charge.element.index, charge.schedule.code, service)
        note = f" ({money.plain(money.half_up(mcf, 3))} Mcf at {money.dollars(price)})"
        charge.add_line_at_each_rate(mcf * price, Per.DOLLAR, note)
    else:
        charge.add_line_at_each_rate(mcf, Per.MCF)


def _percentage(charge: ElementOnBill) -> None:
    """A share of the lines that it covers, as most taxes are."""
    charge.add_line_at_each_rate(charge.bill.total_covered_by(charge.element), Per.DOLLAR)


def _minimum_bill(charge: ElementOnBill) -> None:
    """Top the covered lines up to a minimum."""
    bill = charge.bill
    segments = charge.segments()
    if not segments:
        return
    # If the minimum changed within the period, its values are averaged by days.
    monthly_minimum = (
        money.total(segment.value * segment.period.days for segment in segments) / bill.service.period.days
    )
    share, share_note = bill.month_share(Kind.MINIMUM)
    minimum = money.cents(monthly_minimum * share)
    billed = bill.total_covered_by(charge.element)
    if minimum > billed:
        note = f": {money.dollars(minimum)}{share_note} less {money.dollars(billed)}"
        charge.add_line(ONE, Per.BILL, minimum - billed, note, value_source=segments[-1].source)


def _daily_minimum(charge: ElementOnBill) -> None:
    """Top the covered lines up to what a minimum quantity each day would cost at their per-therm rates."""
    bill = charge.bill
    covered_lines = bill.lines_covered_by(charge.element)
    # An element whose value changed within the period has several lines. Its last rate counts.
    rates_by_code = {line.code: line.rate for line in covered_lines if line.unit == Per.THERM}
    per_therm = money.total(rates_by_code.values())
    minimum_therms = charge.term(charge.element.quantity_term) * bill.service.period.days
    minimum = money.cents(minimum_therms * per_therm)
    billed = bill.total_covered_by(charge.element)
    if minimum > billed:
        note = f": {money.plain(minimum_therms)} therms at {money.dollars(per_therm, 5)} less {money.dollars(billed)}"
        charge.add_line(ONE, Per.BILL, minimum - billed, note)


def _contract_steps(charge: ElementOnBill) -> None:
    """A discount that steps down as the contract ages, on the use above a twelfth of a yearly base."""
    bill = charge.bill
    month = charge.term(CONTRACT_MONTH)
    discount = _discount_in(month, charge.element)
    eligible_therms = bill.therms - charge.term(charge.element.quantity_term) / 12
    if discount and eligible_therms > 0:
        eligible_charges = bill.unrounded_total_covered_by(charge.element) * eligible_therms / bill.therms
        note = f" (month {money.plain(month)}, on {money.plain(money.cents(eligible_therms), grouped=True)} therms)"
        charge.add_line(eligible_charges, Per.DOLLAR, -discount, note)


def _discount_in(contract_month: Decimal, element: Element) -> Decimal:
    for step in element.steps:
        if contract_month <= step.through_month:
            return step.discount
    return money.ZERO


METHODS: dict[Per, Callable[[ElementOnBill], None]] = {
    Per.MONTH: _monthly,
    Per.BILL: _per_bill,
    Per.THERM: _per_therm,
    Per.DEKATHERM: _per_therm,
    Per.MCF: _per_mcf,
    Per.DOLLAR: _percentage,
    Per.MINIMUM_BILL: _minimum_bill,
    Per.DAILY_MINIMUM: _daily_minimum,
    Per.CONTRACT_STEPS: _contract_steps,
}
