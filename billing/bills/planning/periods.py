"""Working out an account's due periods, one after another."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from billing.bills.planning.facts import Basis, Cause, Held, MeterFacts, PlannedBill, Situation
from billing.bills.planning.measuring import measure
from billing.bills.planning.settling import settle
from tariffs.rules import Rules
from tariffs.vocabulary import PeriodKind
from utilitybo.batches import grouped
from utilitybo.periods import Period, in_force


@dataclass(frozen=True)
class BillingPlan:
    """The bills to issue, oldest first, and what stops the one after them."""

    bills: tuple[PlannedBill, ...]
    held: Held | None = None


class _NotYet(Exception):
    """The next bill is not due, or may still get its read."""


def plan(situation: Situation, run_date: date, rules: Rules, *, at_most: int | None = None) -> BillingPlan:
    """BillingPlan every bill that is due, or `at_most` so many new periods."""
    bills, held = _as_final(situation, settle(situation.meters, situation.bills, run_date)), None
    while at_most is None or len(bills) - len(situation.bills) < at_most:
        try:
            bills = settle(situation.meters, [*bills, _next_bill(situation, bills, run_date, rules)], run_date)
        except _NotYet:
            break
        except Held as reason:
            held = reason
            break
    return BillingPlan(tuple(bill for bill in bills if bill.bill_id is None or bill.revised), held)


def _as_final(situation: Situation, bills: list[PlannedBill]) -> list[PlannedBill]:
    """Service that ended on the day that its last bill closed has that bill issued again, as the final one."""
    if bills and bills[-1].period.end == situation.ends and bills[-1].kind != PeriodKind.FINAL:
        return [*bills[:-1], replace(bills[-1], kind=PeriodKind.FINAL, revised=True)]
    return bills


def _next_bill(situation: Situation, bills: list[PlannedBill], run_date: date, rules: Rules) -> PlannedBill:
    start = bills[-1].period.end if bills else situation.starts
    window = timedelta(days=rules.reads.window_days)
    kind = PeriodKind.REGULAR if bills or situation.brought_in else PeriodKind.INITIAL
    scheduled = situation.calendar.first_after(start + window)
    short = (scheduled - start).days < rules.billing.short_period_days
    if kind == PeriodKind.INITIAL and short and rules.billing.fold_short_initial:
        scheduled = situation.calendar.first_after(scheduled)
    if situation.ends and situation.ends <= scheduled + window:
        kind, scheduled = PeriodKind.FINAL, situation.ends
    if not start < scheduled <= run_date:
        raise _NotYet
    if not situation.metered:
        return PlannedBill(Period(start, scheduled), kind, ())

    points = grouped(situation.meters, key=lambda meter: meter.point)
    closings = dict.fromkeys(points, scheduled)
    end = scheduled
    if kind != PeriodKind.FINAL:
        read_dates = {
            point: _closing_date(meters, start, scheduled, run_date, window)
            for point, meters in points.items()
            if any(in_force(meter.starts, meter.ends, scheduled) for meter in meters)
        }
        if not read_dates:
            raise Held(Cause.NO_READ, f"The account has no meter on {scheduled}.")
        end = max(read_dates.values())
        # A point that came or went in the period adds only what an actual read closes.
        closings = {
            point: read_dates.get(point) or max((m.ends for m in meters if m.ends and m.ends <= end), default=date.min)
            for point, meters in points.items()
        }
    parts = [
        measure(meter, min(closings[meter.point], meter.ends or date.max), situation, bills, rules.reads)
        for meter in situation.meters
    ]
    return PlannedBill(Period(start, end), kind, tuple(part for part in parts if part))


def _closing_date(
    meters: Sequence[MeterFacts], start: date, scheduled: date, run_date: date, window: timedelta
) -> date:
    """The date of the read that closes one point's period. With none, the scheduled date, to be estimated."""
    latest = min(scheduled + window, run_date)
    reads = [(meter, read) for meter in meters for read in meter.reads if start < read.date <= latest]
    if usable := [read for _, read in reads if not read.doubt and read.date >= scheduled - window]:
        return min(usable, key=lambda r: (abs(r.date - scheduled), r.basis == Basis.ESTIMATED, r.date)).date
    for meter, read in reads:
        if read.doubt:
            raise Held(Cause.HELD_READ, f"The read of meter {meter.number} on {read.date} is held: {read.doubt}")
    if run_date <= scheduled + window:
        raise _NotYet
    return scheduled
