"""Measuring issued bills again, after a read or a meter's particulars were corrected."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import accumulate, pairwise

from billing.bills.planning.facts import Basis, Measured, MeterFacts, PlannedBill
from utilitybo.money import share_out


def remeasure(meters: Sequence[MeterFacts], bills: Sequence[PlannedBill]) -> list[PlannedBill]:
    """The periods stay as they were. An estimate keeps its units, unless the real use no longer has room for it."""
    swaps: dict[Measured, Measured] = {}
    for meter in meters:
        run: list[Measured] = []
        for part in (part for bill in bills for part in bill.measured if part.installation_id == meter.id):
            run.append(part)
            if part.basis in (Basis.ACTUAL, Basis.CUSTOMER):
                swaps, run = swaps | _between_reads(meter, run), []
        swaps |= _between_reads(meter, run) if run else {}
    return [replace(bill, measured=tuple(swaps.get(part, part) for part in bill.measured)) for bill in bills]


def _between_reads(meter: MeterFacts, parts: list[Measured]) -> dict[Measured, Measured]:
    start, end, register = parts[0].period.start, parts[-1].period.end, meter.register
    reads = {read.date: read.reading for read in meter.actual_reads if start <= read.date <= end}
    if start not in reads:
        return {}
    units = [part.units for part in parts]
    if end in reads:
        used, guessed = register.advance(reads.values()), sum(units[:-1])
        by_days = used < guessed or (used != sum(units) and parts[0].basis == Basis.PRORATED)
        shares = share_out(Decimal(used), [part.period.days for part in parts], places=0)
        units = [int(share) for share in shares] if by_days else [*units[:-1], used - guessed]
    marks = [(reads[start] + so_far) % register.range for so_far in accumulate(units, initial=0)]
    return {
        part: replace(part, register=register, units=used, start_reading=first, end_reading=last)
        for part, used, (first, last) in zip(parts, units, pairwise(marks), strict=True)
    }
