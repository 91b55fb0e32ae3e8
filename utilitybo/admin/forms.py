"""Forms for the admin's task pages."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.db.models import Model
from unfold import widgets

from utilitybo.periods import EARLIEST, LATEST

_STYLED: list[tuple[type[forms.Widget], list[str]]] = [
    (AutocompleteSelect, []),
    (forms.CheckboxSelectMultiple, []),
    (forms.CheckboxInput, widgets.CHECKBOX_CLASSES),
    (forms.Select, [*widgets.INPUT_CLASSES, "ubo-select"]),
    (forms.Textarea, widgets.TEXTAREA_CLASSES),
    (forms.Widget, widgets.INPUT_CLASSES),
]


def style(field: forms.Field) -> forms.Field:
    """Dress one of Django's own widgets as the admin's."""
    classes = next(classes for kind, classes in _STYLED if isinstance(field.widget, kind))
    field.widget.attrs.setdefault("class", " ".join(classes))
    return field


class TaskForm(forms.Form):
    """The arguments of one operation. `target` is the record that it acts on, if any."""

    def __init__(self, *args: Any, target: Any = None, user: Any = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.target, self.user = target, user
        self.prepare()
        for field in self.fields.values():
            style(field)

    def prepare(self) -> None:
        """Fit the fields to the target."""

    def limit(self, name: str, queryset: Any) -> None:
        """Narrow a choice of records, and make the choice if only one is left."""
        field: Any = self.fields[name]
        field.queryset = queryset
        if field.required and len(few := queryset[:2]) == 1:
            field.initial = few[0].pk


class DayField(forms.DateField):
    def __init__(self, **options: Any) -> None:
        super().__init__(widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"), **options)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not EARLIEST <= value <= LATEST:
            raise forms.ValidationError(f"The year must be between {EARLIEST.year} and {LATEST.year}.")


class AmountField(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=14, decimal_places=2, **options)


class ReasonForm(TaskForm):
    reason = forms.CharField(max_length=300, help_text="Kept with the record.")


def picker(model: type[Model], field: str, **options: Any) -> forms.ModelChoiceField[Any]:
    """Choose the target of a model's foreign key by searching, without loading every row."""
    key: Any = model._meta.get_field(field)
    return forms.ModelChoiceField(
        key.related_model._default_manager.all(), widget=AutocompleteSelect(key, admin.site), **options
    )
