"""Measuring issued bills again, after a read or a meter's particulars were corrected."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from billing.bills.planning.facts import Basis, Measured, MeterFacts, PlannedBill, parts_billed
from utilitybo.money import share_out


def remeasure(meters: Sequence[MeterFacts], bills: Sequence[PlannedBill]) -> list[PlannedBill]:
    """The periods stay as they were. An estimate keeps its units, unless the real use no longer has room for it."""
    revisions: dict[Measured, Measured] = {}
    for meter in meters:
        for stretch in _stretches(parts_billed(meter, bills)):
            revisions |= _remeasure_stretch(meter, stretch)

    remeasured = []
    for bill in bills:
        measured = tuple(revisions.get(part, part) for part in bill.measured)
        remeasured.append(replace(bill, measured=measured))
    return remeasured


def _stretches(parts: Sequence[Measured]) -> list[list[Measured]]:
    """One meter's parts, cut after each that closes on an actual read. The last stretch may end in an estimate."""
    stretches = []
    stretch = []
    for part in parts:
        stretch.append(part)
        if part.is_firm:
            stretches.append(stretch)
            stretch = []
    if stretch:
        stretches.append(stretch)
    return stretches


def _remeasure_stretch(meter: MeterFacts, parts: list[Measured]) -> dict[Measured, Measured]:
    """What each part should be, by the reads as they now stand. Without an opening read, nothing changes."""
    start = parts[0].period.start
    end = parts[-1].period.end
    register = meter.register
    readings = {read.date: read.reading for read in meter.actual_reads if start <= read.date <= end}
    if start not in readings:
        return {}

    if end in readings:
        units_by_part = _share_among(parts, used=register.advance(readings.values()))
    else:
        units_by_part = [part.units for part in parts]

    revisions = {}
    reading = readings[start]
    for part, units in zip(parts, units_by_part, strict=True):
        revisions[part] = replace(
            part,
            register=register,
            units=units,
            start_reading=reading % register.range,
            end_reading=(reading + units) % register.range,
        )
        reading += units
    return revisions


def _share_among(parts: Sequence[Measured], used: int) -> list[int]:
    """Each part's units: by days, or else the estimates stand and the last part takes the rest."""
    estimates = [part.units for part in parts[:-1]]
    estimates_are_too_high = used < sum(estimates)
    was_shared_by_days = parts[0].basis == Basis.PRORATED
    use_has_changed = used != sum(part.units for part in parts)

    if estimates_are_too_high or (was_shared_by_days and use_has_changed):
        shares = share_out(Decimal(used), [part.period.days for part in parts], places=0)
        return [int(share) for share in shares]
    return [*estimates, used - sum(estimates)]
