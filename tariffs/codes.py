"""Finding a name or a record by a code that a person typed."""

from collections.abc import Iterable
from typing import TypeVar

from django.db.models import Model, QuerySet

from utilitybo.errors import Refusal, suggest

M = TypeVar("M", bound=Model)


def match_name(text: str, known: Iterable[str], what: str) -> str:
    """The known name that the text spells, whatever its case, spaces or commas. Otherwise it offers the nearest."""
    names = list(known)
    if text in names:
        return text
    for name in names:
        if _simplified(name) == _simplified(text):
            return name
    raise Refusal(f"There is no {what} {text}. {suggest(text, names)}")


def by_code(records: QuerySet[M], code: str) -> M:
    """The record with this code. Raises `Refusal`, offering the nearest code."""
    what = str(records.model._meta.verbose_name)
    return records.get(code=match_name(code, records.values_list("code", flat=True), what))


def _simplified(name: str) -> str:
    return name.casefold().replace(",", "").replace(" ", "")
