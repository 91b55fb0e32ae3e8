"""An account's usage as a Green Button (ESPI) feed."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from utilitybo.periods import Period

_ATOM, _ESPI = "http://www.w3.org/2005/Atom", "http://naesb.org/espi"
Tree = Sequence[tuple[str, Any]]
# In the schema's order: each period's own amount of natural gas, in dollars and thousandths of a therm.
_READING_TYPE = [
    ("accumulationBehaviour", 4),
    ("commodity", 7),
    ("currency", 840),
    ("flowDirection", 1),
    ("kind", 12),
    ("powerOfTenMultiplier", -3),
    ("uom", 169),
]
_ESTIMATED = [("ReadingQuality", [("quality", 8)])]


@dataclass(frozen=True)
class Used:
    period: Period
    therms: Decimal
    cost: Decimal | None = None
    estimated: bool = False


def _grow(parent: Element, children: Tree) -> None:
    for name, value in children:
        child = SubElement(parent, name)
        if isinstance(value, list):
            _grow(child, value)
        else:
            child.text = str(value)


def _span(start: date, end: date, zone: tzinfo) -> Tree:
    first, last = (int(datetime.combine(day, time.min, zone).timestamp()) for day in (start, end))
    return [("duration", last - first), ("start", first)]


def _block(used: Used, zone: tzinfo) -> Tree:
    span = _span(used.period.start, used.period.end, zone)
    cost = [] if used.cost is None else [("cost", int(used.cost * 100_000))]
    reading = [*cost, *_ESTIMATED * used.estimated, ("timePeriod", span), ("value", int(used.therms * 1000))]
    return [("interval", span), ("IntervalReading", reading)]


def write(usage: Sequence[Used], *, address: str, title: str, now: datetime, zone: tzinfo) -> bytes:
    """`address` is a URL that stands for the account."""
    point = f"{address}/UsagePoint/1"
    reading, kind = f"{point}/MeterReading/1", f"{address}/ReadingType/1"
    resources: list[tuple[str, str, Tree, list[str]]] = [
        ("UsagePoint", point, [("ServiceCategory", [("kind", 1)])], [f"{point}/MeterReading"]),
        ("MeterReading", reading, [], [f"{reading}/IntervalBlock", kind]),
        ("ReadingType", kind, _READING_TYPE, []),
        *(("IntervalBlock", f"{reading}/IntervalBlock/{u.period.start:%Y%m%d}", _block(u, zone), []) for u in usage),
    ]
    title, stamp = "".join(filter(str.isprintable, title)), now.isoformat(timespec="seconds")
    feed = Element("feed", xmlns=_ATOM)
    _grow(feed, [("id", uuid.uuid5(uuid.NAMESPACE_URL, address).urn), ("title", title), ("updated", stamp)])
    for name, href, body, related in resources:
        entry = SubElement(feed, "entry")
        _grow(entry, [("id", uuid.uuid5(uuid.NAMESPACE_URL, href).urn), ("title", title if href == point else name)])
        for rel, target in [("self", href), ("up", href.rpartition("/")[0]), *(("related", each) for each in related)]:
            SubElement(entry, "link", rel=rel, href=target)
        _grow(SubElement(SubElement(entry, "content"), name, xmlns=_ESPI), body)
        _grow(entry, [("published", stamp), ("updated", stamp)])
    indent(feed)
    return bytes(tostring(feed, "utf-8", xml_declaration=True))
