"""Loading a tariff file into dated records."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Model

from tariffs.files.checks import Place
from tariffs.files.reading import Document
from tariffs.files.schema import SECTIONS, ElementEntry, ScheduleEntry, TariffFile, Value
from tariffs.files.writing import stored_tariff
from tariffs.models import Jurisdiction, Rate, RateElement, Schedule, Utility
from tariffs.operations.changes import NewRate, enter_rates
from tariffs.vocabulary import Group
from utilitybo.errors import Refusal

M = TypeVar("M", bound=Model)
# Each group has its own run of positions, with room between them for staff to add more.
_FIRST_POSITION = {Group.CHARGE: 0, Group.FACTOR: 5000, Group.FEE: 10000, Group.TAX: 15000}


@dataclass(frozen=True)
class Loaded:
    utility: Utility
    schedules: int
    new_values: int
    warnings: list[str]


@transaction.atomic
def load_tariff(*, document: Document, only_new: bool = False) -> Loaded:
    """Create or update a utility. Nothing is deleted, and a value that staff have superseded stays superseded."""
    tariff = document.parse()
    if only_new and Utility.objects.filter(code=tariff.utility.code).exists():
        # Loading approves the file's values, which for a utility that is billing would go around the second person.
        raise Refusal(f"There is already a utility {tariff.utility.code}. Propose its new values as a rate change.")
    utility = _store(
        Utility,
        {"code": tariff.utility.code},
        tariff.utility.model_dump(exclude_defaults=True)
        | {
            "rule_values": tariff.rules.model_dump(mode="json"),
            "term_values": {name: term.model_dump(mode="json") for name, term in tariff.terms.items()},
        },
    )
    places = {
        code: _store(Jurisdiction, {"utility": utility, "code": code}, {"name": entry.name})
        for code, entry in tariff.jurisdictions.items()
    }
    for code, place in tariff.jurisdictions.items():
        _store(Jurisdiction, {"utility": utility, "code": code}, {"within": places.get(place.within)})
    elements = {
        code: _store_element(utility, group, code, entry, order, places)
        for order, (group, code, entry) in enumerate(tariff.elements())
    }
    schedules = {code: _store_schedule(utility, code, entry, elements) for code, entry in tariff.schedules.items()}

    known = set(
        Rate.objects.filter(element__utility=utility, status=Rate.Status.SUPERSEDED).values_list(
            "element_id", "schedule_id", "customer_class", "starts", "value"
        )
    )
    values = [
        (place, new)
        for place, new in _values(tariff, elements, schedules)
        if (new.element.pk, new.schedule.pk if new.schedule else None, new.customer_class, new.starts, new.value)
        not in known
    ]
    placements = enter_rates(utility=utility, values=[new for _, new in values], reason=f"Loaded from {document.name}")
    if problems := [(place, p.problem) for (place, _), p in zip(values, placements, strict=True) if p.problem]:
        raise document.refusal(problems)
    stored_tariff(utility)  # What the file left out must still fit with what it brought.
    warnings = list(dict.fromkeys(warning for placement in placements for warning in placement.warnings))
    return Loaded(utility, len(schedules), sum(placement.stored for placement in placements), warnings)


def _store(model: type[M], key: dict[str, Any], values: dict[str, Any]) -> M:
    """Like update_or_create, but an unchanged record leaves no line in the change log."""
    record = model._default_manager.filter(**key).first() or model(**key)
    if record.pk is None or any(getattr(record, name) != value for name, value in values.items()):
        for name, value in values.items():
            setattr(record, name, value)
        record.save()
    return record


def _store_element(
    utility: Utility, group: Group, code: str, entry: ElementEntry, order: int, places: dict[str, Jurisdiction]
) -> RateElement:
    values = entry.model_dump(exclude={"values"}) | {
        "group": group,
        "position": _FIRST_POSITION[group] + order * 10,
        "jurisdiction": places.get(entry.jurisdiction),
        "steps": [step.model_dump(mode="json") for step in entry.steps],
    }
    return _store(RateElement, {"utility": utility, "code": code}, values)


def _store_schedule(utility: Utility, code: str, entry: ScheduleEntry, elements: dict[str, RateElement]) -> Schedule:
    schedule = _store(Schedule, {"utility": utility, "code": code}, entry.model_dump(exclude={"rates", "riders"}))
    schedule.elements.set([elements[name] for name in (*entry.rates, *entry.riders)])
    return schedule


def _values(
    tariff: TariffFile, elements: dict[str, RateElement], schedules: dict[str, Schedule]
) -> Iterator[tuple[Place, NewRate]]:
    lists: list[tuple[Place, str, list[str], list[Value]]] = [
        ((SECTIONS[group], code, "values"), code, [], entry.values) for group, code, entry in tariff.elements()
    ] + [
        (("schedules", schedule, "rates", code), code, [schedule], values)
        for schedule, entry in tariff.schedules.items()
        for code, values in entry.rates.items()
    ]
    for place, code, only, values in lists:
        for number, value in enumerate(values):
            starts = value.starts or tariff.effective
            assert starts, "The file's checks require one or the other."
            for schedule in only or value.schedules or [""]:
                yield (
                    (*place, number),
                    NewRate(
                        element=elements[code],
                        value=value.value,
                        starts=starts,
                        last_day=value.last_day,
                        schedule=schedules.get(schedule),
                        customer_class=value.customer_class or "",
                        source=value.source,
                    ),
                )
