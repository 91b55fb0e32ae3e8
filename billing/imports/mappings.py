"""Saved mappings, and the templates that need none."""

import re
from typing import Any

from billing.imports.kinds import KINDS
from billing.imports.models import SavedMapping
from tariffs.models import Utility
from tariffs.quotes import match_name
from utilitybo.errors import Refusal, suggest
from utilitybo.tables import positions
from utilitybo.tables.reader import Column

_DATE_FORMAT = re.compile(r"(?=.*MM)(?=.*DD)(?=.*YY)(YYYY|YY|MM|DD)([-/. ]?(YYYY|YY|MM|DD)){2}")


def columns_of(utility: Utility, kind: str) -> list[Column]:
    return KINDS[kind](utility, "", None).columns()


def template_of(utility: Utility, kind: str) -> tuple[list[str], list[dict[str, str]]]:
    """Every column, and one row of examples."""
    columns = columns_of(utility, kind)
    return [column.name for column in columns], [{column.name: column.example for column in columns}]


def save_mapping(*, utility: Utility, name: str, kind: str, **how: Any) -> SavedMapping:
    """Saving under a name that is in use replaces that mapping."""
    mapping = SavedMapping(utility=utility, name=name, kind=kind, **how)
    names = [column.name for column in columns_of(utility, kind)]
    for given in mapping.places | mapping.constants:
        if given not in names:
            raise Refusal(f"A file of {kind} has no field {given}. {suggest(given, names)}")
    if mapping.date_format and not _DATE_FORMAT.fullmatch(mapping.date_format):
        raise Refusal("Write the date format with YYYY or YY, MM and DD, as in DD/MM/YYYY.")
    if mapping.shape != SavedMapping.Shape.HEADED:
        if not mapping.places:
            raise Refusal("Say where each field is.")
        for place in mapping.places.values():
            (positions.Span.parse if mapping.shape == SavedMapping.Shape.FIXED else positions.column_number)(place)
    mapping.pk = utility.saved_mappings.filter(name=name).values_list("pk", flat=True).first()
    mapping.save()
    return mapping


def find_mapping(utility: Utility, name: str) -> SavedMapping:
    return utility.saved_mappings.get(
        name=match_name(name, utility.saved_mappings.values_list("name", flat=True), "mapping")
    )
