"""One meter's use up to a date, settling any estimates before it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import takewhile

from billing.bills.planning.estimates import estimate, history_of
from billing.bills.planning.facts import Basis, Cause, Held, Measured, MeterFacts, PlannedBill, Situation
from tariffs.rules import ReadRules
from utilitybo.money import share_out
from utilitybo.periods import Period


def measure(
    meter: MeterFacts, until: date, situation: Situation, bills: list[PlannedBill], rules: ReadRules
) -> Measured | None:
    """What the meter adds to the next bill. Earlier estimates that prove too high are revised in `bills`."""
    earlier = [part for bill in bills for part in bill.measured if part.installation_id == meter.id]
    start = earlier[-1].period.end if earlier else meter.starts
    if until <= start:
        return None
    period = Period(start, until)
    start_reading = earlier[-1].end_reading if earlier else _opening_reading(meter)

    def part(units: int, basis: Basis) -> Measured:
        end_reading = (start_reading + units) % meter.register.range
        return Measured(
            meter.id, meter.number, meter.point, meter.register, period, start_reading, end_reading, units, basis
        )

    read = meter.accepted_on(until)
    if read is None:
        cubic_feet = estimate(period, history_of(meter.point, situation.past_usage, bills), rules)
        if cubic_feet is None:
            raise Held(Cause.NO_READ, f"Meter {meter.number} has no read for {until}, and no history to estimate from.")
        return part(meter.register.units(cubic_feet), Basis.ESTIMATED)

    unsettled = list(takewhile(lambda each: each.basis == Basis.ESTIMATED, reversed(earlier)))[::-1]
    since, first_reading = (
        (unsettled[0].period.start, unsettled[0].start_reading) if unsettled else (start, start_reading)
    )
    between = [r.reading for r in meter.reads if since < r.date < until and not r.doubt and r.basis != Basis.ESTIMATED]
    real = meter.register.advance([first_reading, *between, read.reading])
    already_billed = sum(each.units for each in unsettled)
    if real >= already_billed or read.basis == Basis.ESTIMATED:
        return part(max(real - already_billed, 0), read.basis)

    *revised, closing = _spread(real, [*unsettled, part(0, read.basis)])
    swaps = dict(zip(unsettled, revised, strict=True))
    for place, bill in enumerate(bills):
        if any(each in swaps for each in bill.measured):
            bills[place] = replace(bill, measured=tuple(swaps.get(each, each) for each in bill.measured), revised=True)
    return closing


def _opening_reading(meter: MeterFacts) -> int:
    if opening := meter.accepted_on(meter.starts):
        return opening.reading
    raise Held(Cause.NO_READ, f"Meter {meter.number} has no opening read on {meter.starts}.")


def _spread(units: int, parts: list[Measured]) -> list[Measured]:
    """Share real use among successive periods by their days, in whole units."""
    reading, spread = parts[0].start_reading, []
    for part, share in zip(parts, share_out(Decimal(units), [part.period.days for part in parts], 0), strict=True):
        end_reading = (reading + int(share)) % part.register.range
        basis = part.basis if part is parts[-1] else Basis.PRORATED
        spread.append(replace(part, start_reading=reading, end_reading=end_reading, units=int(share), basis=basis))
        reading = end_reading
    return spread
