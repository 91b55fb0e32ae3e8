"""Columns for the admin's lists."""

from collections.abc import Callable, Mapping
from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.utils.html import format_html

from utilitybo.admin.panels import Tone, badge
from utilitybo.templatetags import figures


def money_column(field: str, heading: str = "") -> Callable[..., str]:
    @admin.display(description=heading or field.replace("_", " "), ordering=field)
    def column(record: Model) -> str:
        return format_html('<span class="ubo-figure">{}</span>', figures.dollars(getattr(record, field)))

    column.__name__ = f"dollars_{field}"
    column.money_field = field  # type: ignore[attr-defined]
    return column


def status_column(tones: Mapping[str, Tone], field: str = "status") -> Callable[..., str]:
    @admin.display(description=field, ordering=field)
    def column(record: Any) -> str:
        return badge(getattr(record, f"get_{field}_display")(), tones.get(getattr(record, field), ""))

    column.__name__ = f"badge_{field}"
    return column
