"""Admin forms made from the API's inputs, so that an operation's arguments are described once."""

from typing import Any

from django import forms
from rest_framework import serializers
from rest_framework.fields import empty

from utilitybo.actions import Input
from utilitybo.admin.forms import AmountField, DayField, FigureField, PairsField, SeriesField, TaskForm, picker
from utilitybo.api.fields import Amount, Day, Figure


def _form_field(field: Any) -> forms.Field:
    default = None if field.default is empty else field.default
    options: dict[str, Any] = {"label": field.label, "help_text": field.help_text or "", "required": field.required}
    if default not in (None, "", list):
        options |= {"initial": default, "required": True}
    match field:
        case serializers.RelatedField() if "picker" in field.style:
            return picker(*field.style["picker"], **options)
        case serializers.RelatedField():
            return forms.ModelChoiceField(field.get_queryset(), **options)
        case serializers.ChoiceField():
            blank = [] if options["required"] else [("", "---------")]
            return forms.ChoiceField(choices=[*blank, *field.choices.items()], **options)
        case serializers.BooleanField():
            options["required"] = False
            return forms.BooleanField(**options)
        case serializers.IntegerField():
            return forms.IntegerField(min_value=field.min_value, max_value=field.max_value, **options)
        case serializers.ListField():
            return SeriesField(_form_field(field.child), **options)
        case serializers.DictField():
            return PairsField(_form_field(field.child), label=field.label, help_text=field.help_text)
        case serializers.EmailField():
            return forms.EmailField(max_length=field.max_length, **options)
        case Day():
            return DayField(past=field.past, **options)
        case Amount() | Figure():
            return (AmountField if isinstance(field, Amount) else FigureField)(min_value=field.min_value, **options)
    widget = forms.Textarea({"rows": 3}) if field.style.get("lines") else None
    return forms.CharField(max_length=field.max_length, widget=widget, **options)


def form_for(given: type[Input] | type[TaskForm]) -> type[TaskForm]:
    """A choice of records is limited to those of the target's utility."""
    if issubclass(given, TaskForm):
        return given
    wanted = given

    class InputForm(TaskForm):
        def prepare(self) -> None:
            self.fields = {str(field.source): _form_field(field) for field in wanted().fields.values()}
            for name, field in self.fields.items():
                if isinstance(field, forms.ModelChoiceField) and (records := field.queryset) is not None:
                    ours = hasattr(self.target, "utility_id") and hasattr(records.model, "utility_id")
                    self.limit(name, records.filter(utility=self.target.utility_id) if ours else records)

        def clean(self) -> dict[str, Any]:
            # What is left blank takes the operation's own default, as it does in the API.
            return {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [], {})}

    return InputForm
