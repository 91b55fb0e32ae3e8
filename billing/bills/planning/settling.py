"""Revising estimates that actual reads have since contradicted.

An estimate that was too low stands, and the next bill makes up the difference. One that was too high is issued
again, with the real use shared out by days.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from billing.bills.planning.facts import Basis, Measured, MeterFacts, MeterRead, PlannedBill, parts_billed
from utilitybo.money import half_up

# The units used by each date, counted from the last firm reading. The dates are in order.
RunningUse = dict[date, int]


def unsettled(parts: Sequence[Measured]) -> list[Measured]:
    """One meter's parts since the last that closed on an actual read."""
    since_firm: list[Measured] = []
    for part in reversed(parts):
        if part.is_firm:
            break
        since_firm.insert(0, part)
    return since_firm


def settle(meters: Sequence[MeterFacts], bills: Sequence[PlannedBill], run_date: date) -> list[PlannedBill]:
    """The bills, with any that must be issued again marked as revised."""
    revisions: dict[Measured, Measured] = {}
    for meter in meters:
        parts = unsettled(parts_billed(meter, bills))
        if parts:
            revisions |= _revisions(meter, parts, run_date)
    if not revisions:
        return list(bills)

    settled = []
    for bill in bills:
        if any(part in revisions for part in bill.measured):
            measured = tuple(revisions.get(part, part) for part in bill.measured)
            settled.append(replace(bill, measured=measured, revised=True))
        else:
            settled.append(bill)
    return settled


def _revisions(meter: MeterFacts, parts: list[Measured], run_date: date) -> dict[Measured, Measured]:
    """What each of one meter's unsettled parts should be, where that differs from what it is."""
    reads = [read for read in meter.actual_reads if parts[0].period.start < read.date <= run_date]
    real_use = _real_use(meter, parts[0], reads)

    # A meter that has come out has no later bill to make up the difference.
    came_out = meter.ends == parts[-1].period.end and meter.ends in real_use
    if not came_out and not _is_overbilled(parts, real_use):
        return {}

    last_read_on = max(real_use)
    basis_on = {read.date: read.basis for read in reads}
    firm_reading = parts[0].start_reading
    units_so_far = 0
    revisions = {}
    for part in parts:
        end = part.period.end
        if end <= last_read_on:
            units = _use_by(end, real_use) - units_so_far
            basis = basis_on.get(end, Basis.PRORATED)
        else:
            # No read has reached this estimate yet, so only its readings move.
            units = part.units
            basis = part.basis
        revised = replace(
            part,
            start_reading=(firm_reading + units_so_far) % meter.register.range,
            end_reading=(firm_reading + units_so_far + units) % meter.register.range,
            units=units,
            basis=basis,
        )
        if revised != part:
            revisions[part] = revised
        units_so_far += units
    return revisions


def _real_use(meter: MeterFacts, first_part: Measured, reads: Sequence[MeterRead]) -> RunningUse:
    real_use = {first_part.period.start: 0}
    units = 0
    last_reading = first_part.start_reading
    for read in reads:
        units += meter.register.advance([last_reading, read.reading])
        real_use[read.date] = units
        last_reading = read.reading
    return real_use


def _is_overbilled(parts: Sequence[Measured], real_use: RunningUse) -> bool:
    """Whether a read on or after some part's closing date shows less use than had been billed by then."""
    billed = 0
    for part in parts:
        billed += part.units
        if any(day >= part.period.end and used < billed for day, used in real_use.items()):
            return True
    return False


def _use_by(day: date, real_use: RunningUse) -> int:
    """The use by a day that lies between two actual reads, in whole units."""
    before, after = next((earlier, later) for earlier, later in pairwise(real_use) if earlier < day <= later)
    used_between = Decimal(real_use[after] - real_use[before])
    share = used_between * (day - before).days / (after - before).days
    return real_use[before] + int(half_up(share, 0))
