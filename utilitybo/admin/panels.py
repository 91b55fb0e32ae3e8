"""The cards that the admin's own pages are made of. One template, admin/panels.html, draws them all."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from django.db.models import Model
from django.http import HttpRequest
from django.template.defaultfilters import linebreaksbr
from django.utils.html import format_html
from django.utils.text import capfirst

from utilitybo.admin.links import link
from utilitybo.db import MoneyField
from utilitybo.headings import Dollars, Figures
from utilitybo.models import User
from utilitybo.templatetags import figures
from utilitybo.web.charts import Bar

Tone = Literal["", "good", "warning", "bad"]


@dataclass(frozen=True)
class Tile:
    """One large figure under a label."""

    label: str
    value: object
    note: object = ""
    url: str = ""
    tone: Tone = ""


class Cell(NamedTuple):
    content: object
    is_figure: bool


@dataclass(frozen=True)
class Panel:
    """A card. Each part that is left empty is not drawn."""

    title: str = ""
    text: object = ""
    tone: Tone = ""
    tiles: Sequence[Tile] = ()
    # A bulleted list.
    points: Sequence[object] = ()
    # Labels and their values.
    facts: Sequence[tuple[str, object]] = ()
    # A table. A heading is a plain string, `Figures` or `Dollars`.
    headings: Sequence[str] = ()
    rows: Sequence[Sequence[object]] = ()
    footer: Sequence[object] = ()
    # What to say in place of a table that has no rows.
    empty: str = "None."
    chart: Sequence[Bar] = ()
    # Done, and of how many. The page reloads itself until they are equal.
    progress: tuple[int, int] | None = None
    # Labels and their URLs.
    links: Sequence[tuple[str, str]] = ()
    # Buttons above everything else, for what is done most.
    shortcuts: Sequence[tuple[str, str]] = ()
    # Take half of the page's width.
    half: bool = False

    @property
    def head(self) -> list[Cell]:
        return [Cell(heading, is_figure=isinstance(heading, Figures)) for heading in self.headings]

    @property
    def body(self) -> list[list[Cell]]:
        return [self._cells(row) for row in self.rows]

    @property
    def foot(self) -> list[Cell]:
        return self._cells(self.footer) if self.footer else []

    def _cells(self, row: Sequence[object]) -> list[Cell]:
        cells = []
        for heading, value in zip(self.headings, row, strict=True):
            content = shown(value, as_dollars=isinstance(heading, Dollars))
            cells.append(Cell(content, is_figure=isinstance(heading, Figures)))
        return cells


def shown(value: object, *, as_dollars: bool = False) -> object:
    """A value as a page shows it: a number with its commas, a record as a link, and so on."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal | int):
        return figures.dollars(value) if as_dollars else figures.number(value)
    if isinstance(value, User):
        return str(value)  # No link: only an administrator may open a user's page.
    if isinstance(value, Model):
        return link(value)
    if isinstance(value, str) and "\n" in value:
        return linebreaksbr(value)
    return value


def facts_of(record: Model, *names: str) -> list[tuple[str, object]]:
    """A record's fields, labeled, without the empty ones."""
    facts: list[tuple[str, object]] = []
    for name in names:
        field: Any = record._meta.get_field(name)
        value = getattr(record, f"get_{field.name}_display")() if field.choices else getattr(record, field.name)
        if value is None or value == "":
            continue
        label = capfirst(field.verbose_name)
        facts.append((label, shown(value, as_dollars=isinstance(field, MoneyField))))
    return facts


def working_panel(steps: Sequence[Sequence[object]], title: str = "Working") -> Panel:
    """How a figure was worked out. Each step is a label, how it was reached, and its figure."""
    return Panel(title, headings=["Step", "How", Figures("Figure")], rows=steps)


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
