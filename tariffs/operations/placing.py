"""Fitting new values in among the approved ones, so that no two overlap."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db import transaction

from tariffs.models import Rate
from tariffs.rating.values import highest_allowed
from tariffs.vocabulary import HEAT_FACTOR, Group, Kind, Per
from utilitybo.errors import Refusal, listed
from utilitybo.money import decimals, plain

APPROVED = Rate.Status.APPROVED


@dataclass
class Placement:
    """What became of one value: stored, refused (`problem`), or neither because it was already there."""

    rate: Rate
    stored: bool = False
    problem: str = ""
    warnings: list[str] = field(default_factory=list)


def place_all(rates: Iterable[Rate], *, cut_short: bool) -> list[Placement]:
    """Approve each value that fits. The result is in the order given."""
    placements = [Placement(rate) for rate in rates]
    seen: dict[tuple[object, ...], Rate] = {}
    for placement in sorted(placements, key=lambda each: _order(each.rate)):
        rate = placement.rate
        twin = seen.setdefault((rate.element_id, rate.schedule_id, rate.customer_class, rate.starts), rate)
        try:
            if twin.value != rate.value:
                raise Refusal(f"{rate.label} is given two values from {rate.starts}.")
            _check(rate)
            with transaction.atomic():
                placement.stored = _place(rate, cut_short, placement.warnings)
        except Refusal as refusal:
            placement.problem = str(refusal)
    return placements


def _order(rate: Rate) -> tuple[object, ...]:
    # Caps come before what they cap, and a value for all schedules before its exceptions.
    return rate.element.kind != Kind.REFERENCE, rate.starts, rate.schedule_id is not None, bool(rate.customer_class)


def _check(rate: Rate) -> None:
    element, value = rate.element, rate.value
    if rate.ends and rate.ends <= rate.starts:
        raise Refusal(f"The last day of {rate.label}, {rate.last_day}, is before its first, {rate.starts}.")
    if not element.takes_values:
        raise Refusal(f"{element.code} is worked out from other lines, so it has no values of its own.")
    places = 5 if element.per == Per.THERM else 6
    if decimals(value) > places:
        raise Refusal(f"{rate.label} has at most {places} decimals, but {plain(value)} has more.")
    if element.code == HEAT_FACTOR and value <= 0:
        raise Refusal(f"{HEAT_FACTOR} must be more than zero.")
    lowest = element.lowest if element.lowest is not None or element.kind in (Kind.RIDER, Kind.DISCOUNT) else 0
    if lowest is not None and value < lowest:
        raise Refusal(f"{rate.label} cannot be below {plain(lowest)}, but is {plain(value)}.")
    if element.highest is not None and value > element.highest:
        raise Refusal(f"{rate.label} cannot be above {plain(element.highest)}, but is {plain(value)}.")
    if (element.per == Per.DOLLAR or element.index) and abs(value) > 1:
        raise Refusal(f"{rate.label} is a fraction: write {plain(value)}% as {plain(value / 100)}.")
    on_schedules = element.group in (Group.CHARGE, Group.FACTOR) and element.kind != Kind.REFERENCE
    if rate.schedule and on_schedules and not element.schedules.filter(pk=rate.schedule.pk).exists():
        raise Refusal(f"{element.code} does not apply to {rate.schedule.code}.")


def _covers(broad: Rate, narrow: Rate) -> bool:
    return broad.schedule_id in (None, narrow.schedule_id) and broad.customer_class in ("", narrow.customer_class)


def _place(rate: Rate, cut_short: bool, warnings: list[str]) -> bool:
    approved = list(
        rate.element.rates.filter(status=APPROVED).exclude(ends__lte=rate.starts).select_related("schedule")
    )
    if any(_is_same(old, rate) for old in approved):
        return False
    if rate.open_ended:
        rate.ends = min(
            (old.starts for old in approved if old.starts > rate.starts and _covers(old, rate)), default=None
        )

    kept = []
    for old in approved:
        if not (_covers(rate, old) and old.period.overlaps(rate.period)):
            continue
        may_end = old.open_ended or cut_short
        if old.starts == rate.starts and (may_end or rate.open_ended or old.period.end <= rate.period.end):
            old.status = Rate.Status.SUPERSEDED
        elif old.starts < rate.starts and may_end:
            old.ends = rate.starts
        elif _covers(old, rate):
            raise Refusal(f"{rate.label} {rate.dates} would overlap its value of {plain(old.value)} {old.dates}.")
        else:
            kept.append(old.schedule.code if old.schedule else old.customer_class)
            continue
        old.save()
    if kept:
        warnings.append(f"{listed(dict.fromkeys(kept))} keep their own values of {rate.element.code} while those run.")
    _check_cap(rate, warnings)
    rate.status = APPROVED
    rate.save()
    return True


def _is_same(old: Rate, rate: Rate) -> bool:
    same_end = old.open_ended if rate.open_ended else old.ends == rate.ends
    return (
        _covers(old, rate) and _covers(rate, old) and (old.starts, old.value) == (rate.starts, rate.value) and same_end
    )


def _check_cap(rate: Rate, warnings: list[str]) -> None:
    element = rate.element
    if not element.cap:
        return
    caps = Rate.objects.filter(element__utility_id=element.utility_id, element__code=element.cap, status=APPROVED)
    for cap in caps:
        limit = highest_allowed(cap.value, element.multiplier)
        if cap.period.overlaps(rate.period) and rate.value > limit:
            raise Refusal(
                f"{rate.label} of {plain(rate.value, 5)} is above the cap of {plain(cap.value)} {cap.dates}, "
                f"which allows a billed factor of {limit}."
            )
    if not any(rate.starts in cap.period for cap in caps):
        warnings.append(f"No cap is on file for {element.code} on {rate.starts}, so it was not checked against one.")
