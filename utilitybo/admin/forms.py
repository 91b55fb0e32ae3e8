"""Forms for the admin's task pages."""

from datetime import date, datetime
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelect
from django.db.models import Model
from django.utils import timezone
from unfold import widgets

from utilitybo.periods import EARLIEST, LATEST

_STYLED: list[tuple[type[forms.Widget], list[str]]] = [
    (AutocompleteSelect, []),
    (forms.CheckboxSelectMultiple, []),
    (forms.CheckboxInput, widgets.CHECKBOX_CLASSES),
    (forms.FileInput, ["ubo-file"]),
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

    @property
    def grid(self) -> list[tuple[object, forms.BoundField]]:
        """Fields to draw as a table, each beside the value that it replaces."""
        return [(field.field.beside, field) for field in self if hasattr(field.field, "beside")]

    @property
    def stacked(self) -> list[forms.BoundField]:
        return [field for field in self if not hasattr(field.field, "beside")]

    def limit(self, name: str, queryset: Any) -> None:
        """Narrow a choice of records, and make the choice if only one is left."""
        field: Any = self.fields[name]
        field.queryset = queryset
        if field.required and len(few := queryset[:2]) == 1:
            field.initial = few[0].pk


class DayField(forms.DateField):
    """With `past`, it starts on today's date and takes no later one."""

    def __init__(self, *, past: bool = False, **options: Any) -> None:
        self.past = past
        options.setdefault("initial", timezone.localdate if past else None)
        super().__init__(widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"), **options)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and self.past and value > timezone.localdate():
            raise forms.ValidationError("The date cannot be in the future.")
        if value and not EARLIEST <= value <= LATEST:
            raise forms.ValidationError(f"The year must be between {EARLIEST.year} and {LATEST.year}.")


class MomentField(forms.DateTimeField):
    def __init__(self, **options: Any) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        options.setdefault("initial", timezone.now)
        super().__init__(widget=widget, **options)

    def validate(self, value: datetime | None) -> None:
        super().validate(value)
        if value and not EARLIEST <= value.date() <= LATEST:
            raise forms.ValidationError(f"The year must be between {EARLIEST.year} and {LATEST.year}.")


class AmountField(forms.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=14, decimal_places=2, **options)


class FigureField(forms.DecimalField):
    """A rate or a quantity."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=18, decimal_places=6, **options)
        self.widget.attrs["step"] = "any"


class SeriesField(forms.CharField):
    """Values with commas between, as a list."""

    def __init__(self, each: forms.Field, **options: Any) -> None:
        self.each = each
        super().__init__(**options)

    def clean(self, value: Any) -> list[Any]:
        return [self.each.clean(part.strip()) for part in super().clean(value).split(",") if part.strip()]


class PairsField(forms.CharField):
    """Lines of NAME=VALUE, as a dictionary."""

    def __init__(self, each: forms.Field | None = None, **options: Any) -> None:
        self.each = each or forms.CharField(required=False)
        super().__init__(required=False, widget=forms.Textarea({"rows": 2}), **options)

    def clean(self, value: Any) -> dict[str, Any]:
        pairs = [line.partition("=") for line in super().clean(value).splitlines() if line.strip()]
        if not all(name.strip() and equals for name, equals, _ in pairs):
            raise forms.ValidationError("Write each line as NAME=VALUE.")
        return {name.strip(): self.each.clean(text.strip()) for name, _, text in pairs}


class ReasonForm(TaskForm):
    reason = forms.CharField(max_length=300, help_text="Kept with the record.")


def picker(model: type[Model], field: str, **options: Any) -> forms.ModelChoiceField[Any]:
    """Choose the target of a model's foreign key by searching, without loading every row."""
    key: Any = model._meta.get_field(field)
    return forms.ModelChoiceField(
        key.related_model._default_manager.complex_filter(key.get_limit_choices_to()),
        widget=AutocompleteSelect(key, admin.site),
        **options,
    )
