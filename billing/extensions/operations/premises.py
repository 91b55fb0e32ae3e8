"""Naming the premises of a project or an area, many of which are not yet on file."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models.functions import Lower
from simple_history.utils import bulk_create_with_history

from accounts.models import Premise
from accounts.operations.opening import check_fields
from billing.extensions.models import Area, Project
from billing.extensions.operations.areas import join_area
from billing.extensions.operations.projects import add_loads
from billing.extensions.operations.records import UnableToExtend
from tariffs.models import Jurisdiction, Utility
from utilitybo.models import User


def find_premises(
    utility: Utility,
    premise: Premise | None = None,
    addresses: str = "",
    jurisdiction: Jurisdiction | None = None,
    **town: str,
) -> list[Premise]:
    """One that is on file, or a street address to a line in one town."""
    lines = list({line.casefold(): line for raw in addresses.splitlines() if (line := " ".join(raw.split()))}.values())
    place = {name: town.get(name, "") for name in ("city", "zip")} | {"state": town.get("state", "").upper()}
    if bool(premise) == bool(lines) or (lines and not all(place.values())):
        raise UnableToExtend("Either choose a premise, or give addresses with their city, state and ZIP code.")
    if jurisdiction and jurisdiction.utility_id != utility.pk:
        raise UnableToExtend(f"The jurisdiction must be {utility}'s.")
    if premise:
        return [premise]
    stored = utility.premises.annotate(key=Lower("address")).filter(
        key__in=[line.lower() for line in lines], zip=place["zip"]
    )
    known = {each.address.casefold(): each for each in stored}
    new = [
        Premise(utility=utility, address=line, jurisdiction=jurisdiction, **place)
        for line in lines
        if line.casefold() not in known
    ]
    for each in new:
        check_fields(each)
    return [*known.values(), *bulk_create_with_history(new, Premise)]


def _take_premises(utility: Utility, given: dict[str, Any]) -> list[Premise]:
    names = ("premise", "addresses", "jurisdiction", "city", "state", "zip")
    return find_premises(utility, **{name: given.pop(name) for name in names if name in given})


@transaction.atomic
def add_project_premises(*, project: Project, day: date, by: User | None = None, **given: Any) -> Project:
    """Add premises that have the same forecast. Once the project is agreed, they are further customers."""
    return add_loads(project=project, premises=_take_premises(project.utility, given), day=day, by=by, **given)


@transaction.atomic
def add_area_premises(*, area: Area, **given: Any) -> Area:
    """Add premises that have the same forecast. Their next bills carry the surcharge."""
    return join_area(area=area, premises=_take_premises(area.utility, given), **given)
