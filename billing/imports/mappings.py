"""Saved mappings, and the templates that need none."""

import re
from collections.abc import Mapping

from billing.imports.kinds import KINDS
from billing.imports.models import SavedMapping
from tariffs.codes import match_name
from tariffs.models import Utility
from utilitybo.errors import Refusal, suggest
from utilitybo.tables import positions
from utilitybo.tables.reader import Column

# A year, a month and a day, in any order, with or without separators.
_DATE_FORMAT = re.compile(r"(?=.*MM)(?=.*DD)(?=.*YY)(YYYY|YY|MM|DD)([-/. ]?(YYYY|YY|MM|DD)){2}")


def columns_of(utility: Utility, kind: str) -> list[Column]:
    """The columns that a file of this kind may have."""
    importer = KINDS[kind](utility=utility, file_name="", by=None)
    return importer.columns()


def template_of(utility: Utility, kind: str) -> tuple[list[str], list[dict[str, str]]]:
    """Every column's name, and one row of examples."""
    examples = {column.name: column.example for column in columns_of(utility, kind)}
    return list(examples), [examples]


def save_mapping(
    *,
    utility: Utility,
    name: str,
    kind: str,
    shape: str = SavedMapping.Shape.HEADED,
    places: Mapping[str, str] | None = None,
    constants: Mapping[str, str] | None = None,
    date_format: str = "",
    skip_lines: int = 0,
    prefix: str = "",
) -> SavedMapping:
    """Save how to read another program's export. Saving under a name that is in use replaces that mapping.

    Refuses a field that this kind of file does not have, and a date format or a place that cannot be understood.
    """
    mapping = SavedMapping(
        utility=utility,
        name=name,
        kind=kind,
        shape=shape,
        places=dict(places or {}),
        constants=dict(constants or {}),
        date_format=date_format,
        skip_lines=skip_lines,
        prefix=prefix,
    )
    _check_fields(mapping)
    if date_format and not _DATE_FORMAT.fullmatch(date_format):
        raise Refusal("Write the date format with YYYY or YY, MM and DD, as in DD/MM/YYYY.")
    if shape != SavedMapping.Shape.HEADED:
        _check_positions(mapping)
    # With the id of the mapping that has this name, saving overwrites it.
    mapping.pk = utility.saved_mappings.filter(name=name).values_list("pk", flat=True).first()
    mapping.save()
    return mapping


def _check_fields(mapping: SavedMapping) -> None:
    known = [column.name for column in columns_of(mapping.utility, mapping.kind)]
    for field in mapping.places | mapping.constants:
        if field not in known:
            raise Refusal(f"A file of {mapping.kind} has no field {field}. {suggest(field, known)}")


def _check_positions(mapping: SavedMapping) -> None:
    """With no header row, each place is a span of characters or a column's number. Parsing refuses a bad one."""
    if not mapping.places:
        raise Refusal("Say where each field is.")
    for place in mapping.places.values():
        if mapping.shape == SavedMapping.Shape.FIXED:
            positions.Span.parse(place)
        else:
            positions.column_number(place)


def find_mapping(utility: Utility, name: str) -> SavedMapping:
    """Refuses an unknown name, and offers the nearest."""
    names = utility.saved_mappings.values_list("name", flat=True)
    return utility.saved_mappings.get(name=match_name(name, names, "mapping"))
