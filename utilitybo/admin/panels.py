"""The cards that the admin's own pages are made of. One template draws them all."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from django.db.models import Model
from django.http import HttpRequest
from django.template.defaultfilters import linebreaksbr
from django.utils.html import format_html
from django.utils.text import capfirst

from utilitybo.admin.links import link
from utilitybo.db import MoneyField
from utilitybo.models import User
from utilitybo.templatetags import figures
from utilitybo.web.charts import Bar

Tone = Literal["", "good", "warning", "bad"]


@dataclass(frozen=True)
class Tile:
    label: str
    value: object
    note: object = ""
    url: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Panel:
    """A heading that starts with "$" is for a column of dollars, and one with ">" for other figures."""

    title: str = ""
    text: object = ""
    tone: Tone = ""
    tiles: Sequence[Tile] = ()
    points: Sequence[object] = ()
    facts: Sequence[tuple[str, object]] = ()
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()
    footer: Sequence[object] = ()
    empty: str = "None."
    chart: Sequence[Bar] = ()
    # Done, and of how many. The page reloads itself until they are equal.
    progress: tuple[int, int] | None = None
    links: Sequence[tuple[str, str]] = ()
    # Buttons above everything else, for what is done most.
    shortcuts: Sequence[tuple[str, str]] = ()
    half: bool = False

    @property
    def head(self) -> list[tuple[str, bool]]:
        return [(heading.lstrip("$>"), heading.startswith(("$", ">"))) for heading in self.headings]

    @property
    def body(self) -> list[list[tuple[object, bool]]]:
        return [self._cells(row) for row in self.rows]

    @property
    def foot(self) -> list[tuple[object, bool]]:
        return self._cells(self.footer) if self.footer else []

    def _cells(self, row: Sequence[object]) -> list[tuple[object, bool]]:
        pairs = zip(self.headings, row, strict=True)
        return [(shown(cell, as_dollars=heading[:1] == "$"), heading[:1] in ("$", ">")) for heading, cell in pairs]


def shown(value: object, *, as_dollars: bool = False) -> object:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal | int):
        return figures.dollars(value) if as_dollars else figures.number(value)
    if isinstance(value, User):
        return str(value)  # Only an administrator may open one.
    if isinstance(value, str) and "\n" in value:
        return linebreaksbr(value)
    return link(value) if isinstance(value, Model) else "" if value is None else value


def facts_of(record: Model, *names: str) -> list[tuple[str, object]]:
    """A record's fields, labeled, without the empty ones."""
    facts: list[tuple[str, object]] = []
    for name in names:
        field: Any = record._meta.get_field(name)
        value = getattr(record, f"get_{field.name}_display")() if field.choices else getattr(record, field.name)
        if value is not None and value != "":
            facts.append((capfirst(field.verbose_name), shown(value, as_dollars=isinstance(field, MoneyField))))
    return facts


def working_panel(steps: Sequence[Sequence[object]], title: str = "Working") -> Panel:
    """Each step is a label, how it was reached, and its figure."""
    return Panel(title, headings=["Step", "How", ">Figure"], rows=steps)


def badge(text: object, tone: Tone = "") -> str:
    return format_html('<span class="ubo-badge ubo-{}">{}</span>', tone or "plain", text)


Contributor = Callable[[HttpRequest, Any], list[Panel]]
CONTRIBUTORS: dict[type[Model], list[Contributor]] = defaultdict(list)


def adds_to(model: type[Model]) -> Callable[[Contributor], Contributor]:
    """Let a higher app put panels on the page of a lower app's record."""

    def register(contributor: Contributor) -> Contributor:
        CONTRIBUTORS[model].append(contributor)
        return contributor

    return register
