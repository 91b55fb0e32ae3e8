"""What a visit costs. Pure: no database and no clock."""

from datetime import date
from decimal import Decimal

from tariffs import rating
from tariffs.vocabulary import Kind, Per, Visit
from utilitybo.money import cents, plain

ONE = Decimal(1)


def fee_lines(
    book: rating.Book,
    visit: Visit,
    customer_class: str,
    day: date,
    *,
    meters: int = 1,
    after_hours: bool = False,
    hours: Decimal = ONE,
) -> list[rating.Line]:
    if (rule := book.rules.orders.fees.get(visit)) is None:
        return []
    wanted = [(rule.fee, Decimal(max(meters, 1)) if rule.per_meter else ONE)]
    if after_hours and rule.after_hours:
        wanted = [(rule.after_hours, hours if rule.by_the_hour else wanted[0][1])]
    if rule.extra_meter and meters > 1:
        wanted.append((rule.extra_meter, Decimal(meters - 1)))
    if after_hours and rule.after_hours_extra:
        wanted.append((rule.after_hours_extra, ONE))
    multiple = rule.after_hours_multiple if after_hours else ONE
    note = f", after hours (× {plain(multiple)})" if multiple != 1 else ""

    lines = []
    for code, quantity in wanted:
        element = book.elements[code]
        if (value := element.value_on(day, "", customer_class)) is None:
            raise rating.CannotPrice(f"The fee {code} has no value on {day}. Enter one, or waive it.")
        rate = value.value * multiple
        if amount := cents(quantity * rate):
            lines.append(
                rating.Line(code, element.name + note, Kind.SERVICE, quantity, Per.BILL, rate, amount, element.source)
            )
    return lines
