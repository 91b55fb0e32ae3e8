"""Gas usage out of a Green Button (ESPI) feed.

A feed's entries link to each other: an IntervalBlock of readings belongs to a MeterReading, whose ReadingType gives
the unit, and whose UsagePoint says whether the service is gas.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import ElementTree

from utilitybo.errors import Refusal
from utilitybo.money import total
from utilitybo.periods import DAY, Period

_MEGABYTE = 2**20
LARGEST_FILE = 50 * _MEGABYTE

# The standard's codes of services and units. A unit's name is the one that the import of usage knows.
_GAS = "1"
_ELECTRICITY = "0"
_UNITS = {"169": "therms", "119": "cubic feet", "42": "cubic metres"}
_ELECTRIC_UNITS = {"38", "61", "63", "71", "72", "73"}

_MULTIPLIER = re.compile(r"(-?1?\d)?", re.ASCII)
_START = re.compile(r"\d{1,10}(\.\d+)?", re.ASCII)
_DURATION = re.compile(r"\d{1,8}", re.ASCII)
_VALUE = re.compile(r"-?\d{1,15}(\.\d+)?", re.ASCII)

# In seconds. Readings up to the first are taken as hourly, and up to the second as daily.
_LONGEST_HOURLY = 20 * 3600
_LONGEST_DAILY = 48 * 3600


@dataclass(frozen=True)
class Interval:
    period: Period
    quantity: Decimal
    unit: str


@dataclass(frozen=True, order=True, slots=True)
class _Reading:
    # In seconds since 1970.
    start: int
    seconds: int
    quantity: Decimal


@dataclass(frozen=True, eq=False)
class _Resource:
    """One of the feed's entries."""

    body: Element
    # Its own address, and that of the collection that it is in.
    own_links: list[str]
    related_links: list[str]

    @property
    def address(self) -> str:
        return max(self.own_links, key=len, default="")

    def is_parent_of(self, child: "_Resource") -> bool:
        for href in child.own_links:
            if href in self.related_links:
                return True
            if self.address and href.startswith(f"{self.address}/"):
                return True
        return False

    def refers_to(self, other: "_Resource") -> bool:
        return bool(other.own_links) and other.address in self.related_links


@dataclass
class _Block:
    """An IntervalBlock, with what the entries that it belongs to say about it."""

    meter_reading: _Resource | None
    unit_code: str
    # Why it is not gas in a unit that we know.
    not_gas: list[str]
    # What could not be read in it.
    damage: list[str] = field(default_factory=list)
    readings: list[_Reading] = field(default_factory=list)


def is_xml(opening: str) -> bool:
    return opening.startswith("<")


def read(content: bytes, zone: tzinfo) -> list[Interval]:
    """Daily and hourly readings are added up by calendar month. A refusal lists every cause."""
    resources = _resources_by_kind(content)
    blocks = [_read_block(block, resources) for block in resources["IntervalBlock"]]
    gas_series: dict[tuple[_Resource | None, str], list[_Reading]] = defaultdict(list)
    for block in blocks:
        if not block.not_gas:
            gas_series[block.meter_reading, _UNITS[block.unit_code]] += block.readings

    causes = _why_unusable(blocks, list(gas_series.values()))
    if causes:
        distinct_causes = dict.fromkeys(causes)
        raise Refusal(f"this Green Button file cannot be used. {' '.join(distinct_causes)}")
    [((_, unit), readings)] = gas_series.items()
    return _intervals(sorted(readings), unit, zone)


def _why_unusable(blocks: Sequence[_Block], gas_series: list[list[_Reading]]) -> list[str]:
    causes = []
    for block in blocks:
        # A feed may hold electricity as well, which is no fault if it also holds gas.
        if not gas_series:
            causes += block.not_gas
        causes += block.damage
    if len(gas_series) > 1:
        causes.append(f"It has {len(gas_series)} series of gas readings. Download one meter's, in one unit.")

    for readings in gas_series or [_all_readings(blocks)]:
        repeats = len(readings) - len({reading.start for reading in readings})
        if repeats:
            causes.append(f"Its readings do not each have their own start time: {repeats} repeat another's.")
    if not causes and not any(gas_series):
        causes.append("It has no readings.")
    return causes


def _all_readings(blocks: Sequence[_Block]) -> list[_Reading]:
    readings = []
    for block in blocks:
        readings += block.readings
    return readings


def _text(element: Element, path: str) -> str:
    """The text at a path such as "timePeriod/start", in whatever namespace."""
    in_any_namespace = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return element.findtext(in_any_namespace, default="").strip()


def _text_of(resource: _Resource | None, path: str) -> str:
    if resource is None:
        return ""
    return _text(resource.body, path)


def _resources_by_kind(content: bytes) -> dict[str, list[_Resource]]:
    if len(content) > LARGEST_FILE:
        raise Refusal(f"a Green Button file is at most {LARGEST_FILE // _MEGABYTE} MB. Download a shorter span.")
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ParseError, ValueError, LookupError) as error:
        raise Refusal(f"the XML cannot be read: {error}.") from error
    resources = defaultdict(list)
    for entry in root.findall(".//{*}entry"):
        own_links = _links(entry, "self", "up")
        related_links = _links(entry, "related")
        for body in entry.findall("{*}content/*"):
            _namespace, _, kind = body.tag.rpartition("}")
            resources[kind].append(_Resource(body, own_links, related_links))
    return resources


def _links(entry: Element, *relations: str) -> list[str]:
    links = [link for link in entry.findall("{*}link") if link.get("rel") in relations]
    return [link.get("href", "").rstrip("/") for link in links]


def _sole(candidates: Sequence[_Resource]) -> _Resource | None:
    """Feeds are careless with their links, so where none leads anywhere, a sole candidate is taken."""
    if len(candidates) == 1:
        return candidates[0]
    return None


def _parent(child: _Resource | None, candidates: Sequence[_Resource]) -> _Resource | None:
    for candidate in candidates:
        if child and candidate.is_parent_of(child):
            return candidate
    return _sole(candidates)


def _reading_type(meter_reading: _Resource | None, candidates: Sequence[_Resource]) -> _Resource | None:
    for candidate in candidates:
        if meter_reading and meter_reading.refers_to(candidate):
            return candidate
    return _sole(candidates)


def _why_not_gas(service_code: str, unit_code: str) -> list[str]:
    causes = []
    if service_code == _ELECTRICITY or unit_code in _ELECTRIC_UNITS:
        causes.append("Its readings are of electricity, not gas.")
    elif service_code not in ("", _GAS):
        causes.append(f"Its service is of kind {service_code}, not gas.")
    elif unit_code and unit_code not in _UNITS:
        causes.append(f"Its unit ({unit_code}) is not therms, cubic feet or cubic meters.")
    elif unit_code and not service_code and _UNITS[unit_code] != "therms":
        causes.append("It does not say that the volumes are of gas.")
    if not unit_code:
        causes.append("Its readings have no unit.")
    return causes


def _read_block(resource: _Resource, resources: dict[str, list[_Resource]]) -> _Block:
    meter_reading = _parent(resource, resources["MeterReading"])
    usage_point = _parent(meter_reading, resources["UsagePoint"])
    reading_type = _reading_type(meter_reading, resources["ReadingType"])
    service_code = _text_of(usage_point, "ServiceCategory/kind")
    unit_code = _text_of(reading_type, "uom")
    block = _Block(meter_reading=meter_reading, unit_code=unit_code, not_gas=_why_not_gas(service_code, unit_code))

    multiplier = _text_of(reading_type, "powerOfTenMultiplier")
    if not _MULTIPLIER.fullmatch(multiplier):
        block.damage.append(f'Its multiplier, "{multiplier}", is not a power of ten.')
        return block
    for element in resource.body.findall("{*}IntervalReading"):
        reading = _read_reading(element, power_of_ten=int(multiplier or 0))
        if reading:
            block.readings.append(reading)
        else:
            block.damage.append("A reading lacks a sound start, duration or value.")
    return block


def _read_reading(element: Element, power_of_ten: int) -> _Reading | None:
    start = _text(element, "timePeriod/start")
    duration = _text(element, "timePeriod/duration")
    value = _text(element, "value")
    if not (_START.fullmatch(start) and _DURATION.fullmatch(duration) and _VALUE.fullmatch(value)):
        return None
    return _Reading(start=int(float(start)), seconds=int(duration), quantity=Decimal(value).scaleb(power_of_ten))


def _nearest_date(seconds: int) -> date:
    """Feeds put a date at midnight UTC, at local midnight or at the gas day's start, and an hour off in summer."""
    return (datetime.fromtimestamp(seconds, UTC) + timedelta(hours=3)).date()


def _intervals(readings: Sequence[_Reading], unit: str, zone: tzinfo) -> list[Interval]:
    longest = max(reading.seconds for reading in readings)
    if longest > _LONGEST_DAILY:
        return [Interval(_period_of(reading), reading.quantity, unit) for reading in readings]

    days_by_month = defaultdict(list)
    quantities_by_month = defaultdict(list)
    for reading in readings:
        if longest > _LONGEST_HOURLY:
            day = _nearest_date(reading.start)
        else:
            day = datetime.fromtimestamp(reading.start, zone).date()
        month = day.replace(day=1)
        days_by_month[month].append(day)
        quantities_by_month[month].append(reading.quantity)
    return [
        Interval(Period(days[0], days[-1] + DAY), total(quantities_by_month[month]), unit)
        for month, days in days_by_month.items()
    ]


def _period_of(reading: _Reading) -> Period:
    start = _nearest_date(reading.start)
    end = _nearest_date(reading.start + reading.seconds)
    return Period(start, max(end, start + DAY))
