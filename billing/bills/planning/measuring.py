"""One meter's use up to a date."""

from collections.abc import Sequence
from datetime import date

from billing.bills.planning.estimates import estimate, history_of
from billing.bills.planning.facts import Basis, Cause, Held, Measured, MeterFacts, PlannedBill, Situation
from billing.bills.planning.settling import unsettled
from tariffs.rules import ReadRules
from utilitybo.periods import Period


def measure(
    meter: MeterFacts, until: date, situation: Situation, bills: Sequence[PlannedBill], rules: ReadRules
) -> Measured | None:
    """What the meter adds to the next bill. Estimates that proved too high must be settled first."""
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
    if read is None and situation.off_since and situation.off_since <= until:
        shown = [each.reading for each in meter.actual_reads if start < each.date < until]
        return part(meter.register.advance([start_reading, *shown]), Basis.ESTIMATED)
    if read is None:
        cubic_feet = estimate(period, history_of(meter.point, situation.past_usage, bills), rules)
        if cubic_feet is None:
            raise Held(Cause.NO_READ, f"Meter {meter.number} has no read for {until}, and no history to estimate from.")
        return part(meter.register.units(cubic_feet), Basis.ESTIMATED)

    guessed = unsettled(earlier)
    since, first = (guessed[0].period.start, guessed[0].start_reading) if guessed else (start, start_reading)
    between = [each.reading for each in meter.actual_reads if since < each.date < until]
    units = meter.register.advance([first, *between, read.reading]) - sum(each.units for each in guessed)
    if units < 0:
        raise Held(
            Cause.HELD_READ,
            f"The estimated read {read.reading} of meter {meter.number} on {until} is below the {start_reading} "
            "already billed. Reject it, or enter an actual read.",
        )
    return part(units, read.basis)


def _opening_reading(meter: MeterFacts) -> int:
    if opening := meter.accepted_on(meter.starts):
        return opening.reading
    raise Held(Cause.NO_READ, f"Meter {meter.number} has no opening read on {meter.starts}.")
