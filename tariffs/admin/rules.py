"""A form and a panel for each section of a tariff's rules, both made from the section's own description."""

from decimal import Decimal
from enum import StrEnum
from typing import Any, Literal, get_args, get_origin

import yaml
from django import forms
from django.utils.text import capfirst
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from tariffs.files.problems import shape_problems
from tariffs.files.reading import ExactLoader
from tariffs.files.writing import to_yaml
from tariffs.rules import Rules, Section
from utilitybo.admin.forms import FigureField, TaskForm
from utilitybo.admin.panels import Panel, shown


def section_title(name: str) -> str:
    """A section's subject, as it reads after "Rules for"."""
    return Rules.model_fields[name].title or _in_words(name)


def _in_words(name: str) -> str:
    return name.replace("_", " ")


def _as_yaml(value: Any) -> str:
    # YAML ends a document that is one bare value with a line of dots.
    return to_yaml(value).removesuffix("...\n").strip()


class _YamlField(forms.CharField):
    """A list or a table, written as it is in a tariff file."""

    def clean(self, value: Any) -> Any:
        try:
            return yaml.load(super().clean(value), ExactLoader)
        except yaml.YAMLError as error:
            raise forms.ValidationError("Write it as in a tariff file, such as [a, b].") from error


def _rule_field(rule: FieldInfo, value: Any) -> forms.Field:
    """The form's field for one rule, which starts at its present value."""
    options: dict[str, Any] = {"label": rule.title, "help_text": rule.description, "required": False}
    if get_origin(rule.annotation) is Literal:
        choices = [(name, _in_words(name)) for name in get_args(rule.annotation)]
        return forms.ChoiceField(choices=choices, initial=value, **options)
    if isinstance(value, bool):
        return forms.BooleanField(initial=value, **options)
    if isinstance(value, str):
        return forms.CharField(initial=value, **options)
    if isinstance(value, int | Decimal):
        return FigureField(initial=value, **options)

    text = "" if value is None else _as_yaml(value)
    if "\n" in text:
        options["widget"] = forms.Textarea({"rows": text.count("\n") + 2})
    return _YamlField(initial=text, **options)


def rules_form(section: Section) -> type[TaskForm]:
    """A form of a section's rules. Its cleaned data has the new section, as `values`."""
    section_class = type(section)

    class RulesForm(TaskForm):
        def prepare(self) -> None:
            for name, value in section.model_dump().items():
                self.fields[name] = _rule_field(section_class.model_fields[name], value)

        def clean(self) -> dict[str, Any] | None:
            if self.errors:
                return None
            try:
                return {"values": section_class.model_validate(self.cleaned_data)}
            except ValidationError as error:
                for place, cause in shape_problems(error):
                    field = str(place[0]) if place else None
                    self.add_error(field, capfirst(cause))
                return None

    return RulesForm


def rules_panel(name: str, section: Section, edit_url: str = "") -> Panel:
    """Each rule that has a value, beside its description."""
    rules = type(section).model_fields
    rows = []
    for rule, value in section.model_dump(exclude={"source"}).items():
        if value not in (None, "", [], {}):
            rows.append([rules[rule].description, _shown_value(rules[rule], value)])

    title = f"Rules for {section_title(name)}"
    if section.source:
        title += f" ({section.source})"
    links = [("Change these rules", edit_url)] if edit_url else []
    return Panel(title, headings=["Rule", "Value"], rows=rows, links=links, half=True)


def _shown_value(rule: FieldInfo, value: Any) -> object:
    if get_origin(rule.annotation) is Literal:
        return _in_words(value)
    if isinstance(value, list) and all(isinstance(item, StrEnum) for item in value):
        return ", ".join(_in_words(item) for item in value)
    if isinstance(value, list | dict):
        return _as_yaml(value)
    return shown(value)
