"""Naming the premises of a project or an area, many of which are not yet on file."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models.functions import Lower
from simple_history.utils import bulk_create_with_history

from accounts.models import Premise
from accounts.operations.classifying import check_may_add_premise
from accounts.operations.opening import check_fields
from billing.extensions.models import Area, Project
from billing.extensions.operations.areas import join_area
from billing.extensions.operations.projects import add_loads
from billing.extensions.operations.records import UnableToExtend
from tariffs.models import Jurisdiction, Schedule, Utility
from utilitybo.models import User
from utilitybo.money import ZERO


def find_premises(
    utility: Utility,
    premise: Premise | None = None,
    addresses: str = "",
    jurisdiction: Jurisdiction | None = None,
    *,
    city: str = "",
    state: str = "",
    zip: str = "",
    by: User | None = None,
) -> list[Premise]:
    """Either one premise that is on file, or those at some street addresses in one town, given one to a line.

    A premise is stored for each address that has none. Leaving its jurisdiction out may need the right to grant a tax
    exemption.
    """
    streets = _distinct_addresses(addresses)
    gives_both_or_neither = bool(premise) == bool(streets)
    if gives_both_or_neither or (streets and not (city and state and zip)):
        raise UnableToExtend("Either choose a premise, or give addresses with their city, state and ZIP code.")
    if jurisdiction and jurisdiction.utility_id != utility.pk:
        raise UnableToExtend(f"The jurisdiction must be {utility}'s.")
    if premise:
        return [premise]

    in_town = utility.premises.filter(zip=zip).annotate(lowercase_address=Lower("address"))
    matches = in_town.filter(lowercase_address__in=[street.lower() for street in streets])
    on_file = {match.address.casefold(): match for match in matches}
    new_premises = []
    for street in streets:
        if street.casefold() in on_file:
            continue
        new_premise = Premise(
            utility=utility, address=street, city=city, state=state.upper(), zip=zip, jurisdiction=jurisdiction
        )
        check_fields(new_premise)
        new_premises.append(new_premise)
    if new_premises:
        check_may_add_premise(new_premises[0], by)  # They all have the same jurisdiction.
    return [*on_file.values(), *bulk_create_with_history(new_premises, Premise)]


def _distinct_addresses(text: str) -> list[str]:
    """Each line once, whatever its case and spacing."""
    streets = {}
    for line in text.splitlines():
        street = " ".join(line.split())
        if street:
            streets[street.casefold()] = street
    return list(streets.values())


@transaction.atomic
def add_project_premises(
    *,
    project: Project,
    day: date,
    schedule: Schedule,
    annual_therms: Decimal,
    premise: Premise | None = None,
    addresses: str = "",
    city: str = "",
    state: str = "",
    zip: str = "",
    jurisdiction: Jurisdiction | None = None,
    companion: Schedule | None = None,
    terms: Mapping[str, Decimal] | None = None,
    further: bool = False,
    connection_cost: Decimal = ZERO,
    needs_main: bool = False,
    by: User | None = None,
) -> Project:
    """Find or store premises that have the same forecast, and add them to a project as `add_loads` does."""
    premises = find_premises(project.utility, premise, addresses, jurisdiction, city=city, state=state, zip=zip, by=by)
    return add_loads(
        project=project,
        premises=premises,
        schedule=schedule,
        annual_therms=annual_therms,
        companion=companion,
        terms=terms,
        further=further,
        connection_cost=connection_cost,
        needs_main=needs_main,
        day=day,
        by=by,
    )


@transaction.atomic
def add_area_premises(
    *,
    area: Area,
    annual_therms: Decimal,
    premise: Premise | None = None,
    addresses: str = "",
    city: str = "",
    state: str = "",
    zip: str = "",
    jurisdiction: Jurisdiction | None = None,
    by: User | None = None,
) -> Area:
    """Find or store premises that have the same forecast, and add them to an area as `join_area` does."""
    premises = find_premises(area.utility, premise, addresses, jurisdiction, city=city, state=state, zip=zip, by=by)
    return join_area(area=area, premises=premises, annual_therms=annual_therms)
