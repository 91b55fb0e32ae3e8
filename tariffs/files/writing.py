"""From the stored tariff back to its file format."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

import yaml
from django.db.models import Model
from pydantic import BaseModel, ValidationError

from tariffs.files import checks
from tariffs.files.reading import describe, shape_problems
from tariffs.files.schema import FORMAT, SECTIONS, ElementEntry, ScheduleEntry, TariffFile, UtilityEntry
from tariffs.models import Rate, Utility
from tariffs.vocabulary import Group
from utilitybo.errors import Refusal
from utilitybo.money import plain


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _figure(dumper: yaml.SafeDumper, value: Decimal) -> yaml.Node:
    text = plain(value)
    return dumper.represent_scalar(f"tag:yaml.org,2002:{'float' if '.' in text else 'int'}", text)


_Dumper.add_representer(Decimal, _figure)
_Dumper.add_multi_representer(StrEnum, lambda dumper, value: dumper.represent_str(value.value))
_Dumper.add_representer(tuple, lambda dumper, value: dumper.represent_list(value))


def to_yaml(data: Any) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=118)


def export_tariff(utility: Utility) -> str:
    """The approved tariff as a file that loads again to the same prices."""
    data = stored_tariff(utility).model_dump(by_alias=True, exclude_defaults=True)
    return f"# The tariff of {' '.join(utility.name.split())}, with every approved value.\n{to_yaml(data)}"


def stored_tariff(utility: Utility) -> TariffFile:
    """Read the stored tariff as a file would be read, so that an edit in the admin meets the same checks."""
    try:
        tariff = TariffFile.model_validate(_as_data(utility))
        problems = list(checks.problems(tariff))
    except ValidationError as error:
        problems = shape_problems(error)
    if problems:
        raise Refusal(" ".join(describe(place, cause) for place, cause in problems))
    return tariff


def _columns(row: Model, entry: type[BaseModel]) -> dict[str, Any]:
    names = {field.attname for field in row._meta.concrete_fields}
    return {name: getattr(row, name) for name in entry.model_fields if name in names}


def _as_data(utility: Utility) -> dict[str, Any]:
    elements = list(utility.elements.select_related("jurisdiction"))
    schedules = list(utility.schedules.prefetch_related("elements"))
    own = {(e.pk, s.code) for s in schedules for e in s.elements.all() if e.group == Group.CHARGE}
    values: dict[tuple[int, str], list[dict[str, Any]]] = defaultdict(list)
    approved = Rate.objects.filter(element__utility=utility, status=Rate.Status.APPROVED).select_related("schedule")
    for rate in approved.order_by("starts", "id"):
        value: dict[str, date | Decimal | str | list[str] | None]
        value = {"from": rate.starts, "to": rate.last_day, "value": rate.value, "source": rate.source}
        value["class"] = rate.customer_class or None
        key = (rate.element_id, rate.schedule.code if rate.schedule else "")
        if key not in own:
            value["schedules"] = [key[1]] if key[1] else []
        values[key if key in own else (rate.element_id, "")].append(value)

    data: dict[str, Any] = {
        "format": FORMAT,
        "utility": _columns(utility, UtilityEntry),
        "rules": utility.rule_values,
        "terms": utility.term_values,
        "jurisdictions": {
            code: {"name": name, "within": within or ""}
            for code, name, within in utility.jurisdictions.values_list("code", "name", "within__code")
        },
        "schedules": {
            schedule.code: _columns(schedule, ScheduleEntry)
            | {
                "rates": {
                    e.code: values[e.pk, schedule.code] for e in schedule.elements.all() if e.group == Group.CHARGE
                },
                "riders": [e.code for e in schedule.elements.all() if e.group != Group.CHARGE],
            }
            for schedule in schedules
        },
    }
    for element in elements:
        data.setdefault(SECTIONS[Group(element.group)], {})[element.code] = _columns(element, ElementEntry) | {
            "jurisdiction": element.jurisdiction.code if element.jurisdiction else "",
            "values": values[element.pk, ""],
        }
    return data
