"""Gas usage out of a Green Button (ESPI) feed."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from utilitybo.batches import grouped
from utilitybo.errors import Refusal
from utilitybo.money import total
from utilitybo.periods import DAY, Period

LARGEST_FILE = 50 * 2**20
_GAS, _ELECTRICITY = "1", "0"
_UNITS = {"169": "therms", "119": "cubic feet", "42": "cubic metres"}
_ELECTRIC_UNITS = {"38", "61", "63", "71", "72", "73"}


@dataclass(frozen=True)
class Interval:
    period: Period
    quantity: Decimal
    unit: str


@dataclass(frozen=True)
class _Resource:
    """One of the feed's entries. They refer to each other by their links."""

    body: Element
    own: list[str]
    related: list[str]

    def text(self, path: str) -> str:
        return _text(self.body, path)


def _text(element: Element, path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{step}" for step in path.split("/"))) or "").strip()


def is_xml(opening: str) -> bool:
    return opening.startswith("<")


def _resources(content: bytes) -> dict[str, list[_Resource]]:
    if len(content) > LARGEST_FILE:
        raise Refusal(f"a Green Button file is at most {LARGEST_FILE // 2**20} MB. Download a shorter span.")
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ParseError, ValueError, LookupError) as error:
        raise Refusal(f"the XML cannot be read: {error}.") from error
    found = defaultdict(list)
    for entry in root.findall(".//{*}entry"):
        links = [(link.get("rel"), link.get("href", "").rstrip("/")) for link in entry.findall("{*}link")]
        own, related = ([href for rel, href in links if rel in kinds] for kinds in (("self", "up"), ("related",)))
        for body in entry.findall("{*}content/*"):
            found[body.tag.rpartition("}")[2]].append(_Resource(body, own, related))
    return found


def _parent(child: _Resource | None, candidates: Sequence[_Resource]) -> _Resource | None:
    """Feeds are careless with their links, so a sole candidate is taken."""
    for each in candidates if child else ():
        deepest = max(each.own, key=len, default=None)
        if child and any(href in each.related or (deepest and href.startswith(f"{deepest}/")) for href in child.own):
            return each
    return candidates[0] if len(candidates) == 1 else None


def _reading_type(reading: _Resource | None, types: Sequence[_Resource]) -> _Resource | None:
    named = [each for each in types if reading and max(each.own, key=len, default=None) in reading.related]
    return named[0] if named else types[0] if len(types) == 1 else None


def _why_not_gas(point: _Resource | None, kind: _Resource | None) -> list[str]:
    service, unit = point.text("ServiceCategory/kind") if point else "", kind.text("uom") if kind else ""
    causes = []
    if service == _ELECTRICITY or unit in _ELECTRIC_UNITS:
        causes.append("Its readings are of electricity, not gas.")
    elif service not in ("", _GAS):
        causes.append(f"Its service is of kind {service}, not gas.")
    elif unit and unit not in _UNITS:
        causes.append(f"Its unit ({unit}) is not therms, cubic feet or cubic metres.")
    elif unit and not service and _UNITS[unit] != "therms":
        causes.append("It does not say that the volumes are of gas.")
    return causes + ["Its readings have no unit."] * (not unit)


def read(content: bytes, zone: tzinfo) -> list[Interval]:
    """Daily and hourly readings are added up by calendar month. A refusal lists every cause."""
    found, causes = _resources(content), []
    # By meter reading: the start, the seconds and the quantity.
    series: dict[tuple[int, str], list[tuple[int, int, Decimal]]] = defaultdict(list)
    unusable: list[tuple[int, int, Decimal]] = []
    for block in found["IntervalBlock"]:
        reading = _parent(block, found["MeterReading"])
        kind = _reading_type(reading, found["ReadingType"])
        wrong = _why_not_gas(_parent(reading, found["UsagePoint"]), kind)
        causes += wrong
        readings = _readings(block, kind.text("powerOfTenMultiplier") if kind else "", causes)
        (unusable if wrong or not kind else series[id(reading), _UNITS[kind.text("uom")]]).extend(readings)
    if series:  # A feed may hold electricity as well.
        causes = [cause for cause in causes if cause.startswith(("A reading", "Its multiplier"))]
    if len(series) > 1:
        causes.append(f"It has {len(series)} series of gas readings. Download one meter's, in one unit.")
    for readings in list(series.values()) or [unusable]:
        if repeats := len(readings) - len({start for start, _, _ in readings}):
            causes.append(f"Its readings do not each have their own start time: {repeats} repeat another's.")
    if not any(series.values()) and not causes:
        causes.append("It has no readings.")
    if causes:
        raise Refusal(f"this Green Button file cannot be used. {' '.join(dict.fromkeys(causes))}")
    [((_, unit), readings)] = series.items()
    return [Interval(period, quantity, unit) for period, quantity in _periods(sorted(readings), zone)]


def _readings(block: _Resource, multiplier: str, causes: list[str]) -> list[tuple[int, int, Decimal]]:
    if not re.fullmatch(r"(-?1?\d)?", multiplier, re.ASCII):
        causes.append(f'Its multiplier, "{multiplier}", is not a power of ten.')
        return []
    readings = []
    for each in block.body.findall("{*}IntervalReading"):
        start, seconds, value = (_text(each, path) for path in ("timePeriod/start", "timePeriod/duration", "value"))
        if not re.fullmatch(r"\d{1,10}(\.\d+)? \d{1,8} -?\d{1,15}(\.\d+)?", f"{start} {seconds} {value}", re.ASCII):
            causes.append("A reading lacks a sound start, duration or value.")
        else:
            readings.append((int(float(start)), int(seconds), Decimal(value).scaleb(int(multiplier or 0))))
    return readings


def _nearest_date(seconds: int) -> date:
    """Feeds put a date at midnight UTC, at local midnight or at the gas day's start, and an hour off in summer."""
    return (datetime.fromtimestamp(seconds, UTC) + timedelta(hours=3)).date()


def _periods(readings: Sequence[tuple[int, int, Decimal]], zone: tzinfo) -> list[tuple[Period, Decimal]]:
    longest = max(seconds for _, seconds, _ in readings)
    if longest > 2 * 86400:
        dated = [(_nearest_date(start), _nearest_date(start + seconds), value) for start, seconds, value in readings]
        return [(Period(start, max(end, start + DAY)), value) for start, end, value in dated]
    days = [
        (_nearest_date(start) if longest > 20 * 3600 else datetime.fromtimestamp(start, zone).date(), value)
        for start, _, value in readings
    ]
    months = grouped(days, lambda each: each[0].replace(day=1)).values()
    return [(Period(same[0][0], same[-1][0] + DAY), total(value for _, value in same)) for same in months]
