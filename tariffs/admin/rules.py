"""A form and a panel for each section of a tariff's rules, both made from the section's own description."""

from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

import yaml
from django import forms
from django.utils.text import capfirst
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from tariffs.files.reading import ExactLoader, shape_problems
from tariffs.files.writing import to_yaml
from tariffs.rules import Section
from utilitybo.admin.forms import FigureField, TaskForm
from utilitybo.admin.panels import Panel, shown


class _YamlField(forms.CharField):
    def clean(self, value: Any) -> Any:
        try:
            return yaml.load(super().clean(value), ExactLoader)
        except yaml.YAMLError as error:
            raise forms.ValidationError("Write it as in a tariff file, such as [a, b].") from error


def _as_text(value: Any) -> str:
    return to_yaml(value).removesuffix("...\n").strip()


def _field(info: FieldInfo, value: Any) -> forms.Field:
    options: dict[str, Any] = {"required": False, "help_text": info.description, "initial": value}
    if get_origin(info.annotation) is Literal:
        return forms.ChoiceField(
            choices=[(name, name.replace("_", " ")) for name in get_args(info.annotation)], **options
        )
    if isinstance(value, bool):
        return forms.BooleanField(**options)
    if isinstance(value, str):
        return forms.CharField(**options)
    if isinstance(value, int | Decimal):
        return FigureField(**options)
    text = options["initial"] = "" if value is None else _as_text(value)
    widget = forms.Textarea({"rows": text.count("\n") + 2}) if "\n" in text else None
    return _YamlField(widget=widget, **options)


def rules_form(section: Section) -> type[TaskForm]:
    class RulesForm(TaskForm):
        def prepare(self) -> None:
            for name, value in section.model_dump().items():
                self.fields[name] = _field(type(section).model_fields[name], value)

        def clean(self) -> dict[str, Any] | None:
            if self.errors:
                return None
            try:
                return {"values": type(section).model_validate(self.cleaned_data)}
            except ValidationError as error:
                for place, cause in shape_problems(error):
                    self.add_error(str(place[0]) if place else None, capfirst(cause))
                return None

    return RulesForm


def rules_panel(name: str, section: Section, edit_url: str) -> Panel:
    rows = [
        [
            type(section).model_fields[field].description,
            _as_text(value) if isinstance(value, list | dict) else shown(value),
        ]
        for field, value in section.model_dump(exclude={"source"}).items()
        if value not in (None, "", [], {})
    ]
    return Panel(
        f"Rules for {name.replace('_', ' ')}" + (f" ({section.source})" if section.source else ""),
        headings=["Rule", "Value"],
        rows=rows,
        links=[("Change these rules", edit_url)] if edit_url else [],
        half=True,
    )
