"""Editing a tariff's structure, under the same checks as a tariff file."""

from copy import copy
from typing import Any

from django import forms
from django.db import models
from django.http import HttpRequest
from unfold.widgets import UnfoldAdminTextInputWidget

from tariffs.events import billing_inputs_changed
from tariffs.files.writing import stored_tariff
from utilitybo.admin.base import TrackedAdmin
from utilitybo.db import rolled_back
from utilitybo.errors import Refusal


class NamesField(forms.CharField):
    """A list of names or numbers, with commas between."""

    widget = UnfoldAdminTextInputWidget

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        names = [name.strip() for name in (super().to_python(value) or "").split(",") if name.strip()]
        return [int(name) if name.isascii() and name.isdigit() else name for name in names]


class CheckedForm(forms.ModelForm[Any]):
    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        trial = copy(self.instance)
        try:
            if any(element.utility_id != trial.utility_id for element in self.cleaned_data.get("elements", ())):
                raise Refusal("A schedule takes only its own utility's charges and riders.")
            with rolled_back():
                trial.save()
                if "elements" in self.cleaned_data:
                    trial.elements.set(self.cleaned_data["elements"])
                stored_tariff(trial.utility)
        except Refusal as refusal:
            self.add_error(None, str(refusal))


class StructureAdmin(TrackedAdmin):
    form = CheckedForm
    fixed_fields = ["utility", "code"]
    search_fields = ["code", "name"]
    list_select_related = ["utility"]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, models.JSONField) and db_field.name != "steps":
            return NamesField(required=False, help_text=f"{db_field.help_text} Put commas between.")
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        billing_inputs_changed(utility_id=form.instance.utility_id)
