"""Revising estimates that actual reads have since contradicted."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate, pairwise, takewhile

from billing.bills.planning.facts import Basis, Measured, MeterFacts, PlannedBill
from utilitybo.money import half_up

# The units used by each date, counted from the last firm reading.
Marks = dict[date, int]


def unsettled(parts: Sequence[Measured]) -> list[Measured]:
    """One meter's parts since the last that closed on an actual read."""
    return list(takewhile(lambda part: part.basis in (Basis.ESTIMATED, Basis.PRORATED), reversed(parts)))[::-1]


def settle(meters: Sequence[MeterFacts], bills: Sequence[PlannedBill], run_date: date) -> list[PlannedBill]:
    """The bills, with any that must be issued again marked as revised."""
    swaps: dict[Measured, Measured] = {}
    for meter in meters:
        if parts := unsettled([part for bill in bills for part in bill.measured if part.installation_id == meter.id]):
            swaps |= _revisions(meter, parts, run_date)
    return [
        replace(bill, measured=tuple(swaps.get(part, part) for part in bill.measured), revised=True)
        if any(part in swaps for part in bill.measured)
        else bill
        for bill in bills
    ]


def _revisions(meter: MeterFacts, parts: list[Measured], run_date: date) -> dict[Measured, Measured]:
    first, register = parts[0], meter.register
    reads = [read for read in meter.actual_reads if first.period.start < read.date <= run_date]
    steps = (register.advance(pair) for pair in pairwise([first.start_reading, *(read.reading for read in reads)]))
    real = dict(zip([first.period.start, *(read.date for read in reads)], accumulate(steps, initial=0), strict=True))
    billed = dict(zip((part.period.end for part in parts), accumulate(part.units for part in parts), strict=True))

    too_high = any(used < guess for end, guess in billed.items() for day, used in real.items() if day >= end)
    # A meter that has come out has no later bill to make up the difference.
    came_out = meter.ends == parts[-1].period.end and meter.ends in real
    if not (too_high or came_out):
        return {}
    revisions, reached, bases = {}, 0, {read.date: read.basis for read in reads}
    for part in parts:
        end = part.period.end
        units = _by_days(real, end) - reached if end <= max(real) else part.units
        revisions[part] = replace(
            part,
            start_reading=(first.start_reading + reached) % register.range,
            end_reading=(first.start_reading + reached + units) % register.range,
            units=units,
            basis=bases.get(end, Basis.PRORATED) if end <= max(real) else part.basis,
        )
        reached += units
    return {old: new for old, new in revisions.items() if old != new}


def _by_days(real: Marks, day: date) -> int:
    """The use by a day that lies between two actual reads, in whole units."""
    before, after = next((a, b) for a, b in pairwise(real) if a < day <= b)
    return real[before] + int(
        half_up(Decimal(real[after] - real[before]) * (day - before).days / (after - before).days, 0)
    )
