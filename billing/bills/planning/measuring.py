"""One meter's use up to a date: from a read if there is one, and otherwise from an estimate."""

from collections.abc import Sequence
from datetime import date

from billing.bills.planning.estimates import estimate, history_of
from billing.bills.planning.facts import (
    AccountFacts,
    Basis,
    CannotBill,
    Cause,
    Measured,
    MeterFacts,
    MeterRead,
    PlannedBill,
    parts_billed,
)
from billing.bills.planning.settling import unsettled
from tariffs.rules import ReadRules
from utilitybo.periods import Period


def measure(
    meter: MeterFacts, until: date, facts: AccountFacts, bills: Sequence[PlannedBill], rules: ReadRules
) -> Measured | None:
    """What the meter adds to the bill after `bills`, or None if it is already billed up to that date.

    Estimates that proved too high must be settled first.
    """
    earlier_parts = parts_billed(meter, bills)
    start = earlier_parts[-1].period.end if earlier_parts else meter.starts
    if until <= start:
        return None
    period = Period(start, until)
    start_reading = _reading_after(meter, earlier_parts[-1]) if earlier_parts else _opening_reading(meter)

    closing_read = meter.accepted_on(until)
    if closing_read:
        units = _units_read(meter, period, start_reading, closing_read, unsettled(earlier_parts))
        basis = closing_read.basis
    elif facts.off_since and facts.off_since <= until:
        # The gas is off, so nothing has been used since the last actual read.
        units = meter.register.advance([start_reading, *meter.actual_readings_between(start, until)])
        basis = Basis.ESTIMATED
    else:
        units = _units_estimated(meter, period, facts, bills, rules)
        basis = Basis.ESTIMATED

    return Measured(
        installation_id=meter.installation_id,
        meter=meter.number,
        point=meter.point,
        register=meter.register,
        period=period,
        start_reading=start_reading,
        end_reading=(start_reading + units) % meter.register.range,
        units=units,
        basis=basis,
    )


def _reading_after(meter: MeterFacts, last_part: Measured) -> int:
    """A bill that is too old to rebill may stand on a read that was corrected. The next starts from the right one."""
    accepted = meter.actual_reading_on(last_part.period.end)
    if last_part.is_firm and accepted is not None:
        return accepted
    return last_part.end_reading


def _opening_reading(meter: MeterFacts) -> int:
    opening_read = meter.accepted_on(meter.starts)
    if opening_read is None:
        raise CannotBill(Cause.NO_READ, f"Meter {meter.number} has no opening read on {meter.starts}.")
    return opening_read.reading


def _units_read(
    meter: MeterFacts, period: Period, start_reading: int, closing_read: MeterRead, estimated_parts: list[Measured]
) -> int:
    """How far the dials have turned since the last firm reading, less what estimates have billed of that."""
    firm_date = period.start
    firm_reading = start_reading
    if estimated_parts:
        firm_date = estimated_parts[0].period.start
        firm_reading = estimated_parts[0].start_reading

    # The reads in between show each time that the dials rolled over.
    readings = [firm_reading, *meter.actual_readings_between(firm_date, period.end), closing_read.reading]
    already_billed = sum(part.units for part in estimated_parts)
    units = meter.register.advance(readings) - already_billed
    if units < 0:
        raise CannotBill(
            Cause.HELD_READ,
            f"The estimated read {closing_read.reading} of meter {meter.number} on {period.end} is below the "
            f"{start_reading} already billed. Reject it, or enter an actual read.",
        )
    return units


def _units_estimated(
    meter: MeterFacts, period: Period, facts: AccountFacts, bills: Sequence[PlannedBill], rules: ReadRules
) -> int:
    history = history_of(meter.point, facts.past_usage, bills)
    cubic_feet = estimate(period, history, rules)
    if cubic_feet is None:
        reason = f"Meter {meter.number} has no read for {period.end}, and no history to estimate from."
        raise CannotBill(Cause.NO_READ, reason)
    return meter.register.units(cubic_feet)
