"""Editing a tariff's structure, under the same checks as a tariff file.

Schedules, elements and jurisdictions are saved by Django's own model forms, and not by an operation. An edit takes
effect at once, with no second person, and the change log keeps it. The accounts that it may reprice are marked as out
of date. Values are not edited here: they change only through a rate change.
"""

from copy import copy
from datetime import date
from typing import Any

from django import forms
from django.db import models
from django.http import HttpRequest
from unfold.widgets import UnfoldAdminTextInputWidget

from tariffs.events import billing_inputs_changed, past_prices_changed
from tariffs.files.writing import stored_tariff
from tariffs.operations.repricing import first_day_repriced
from tariffs.queries import load_book
from utilitybo.admin.base import TrackedAdmin
from utilitybo.db import rolled_back
from utilitybo.errors import Refusal


class NamesField(forms.CharField):
    """A list of names or numbers, with commas between."""

    widget = UnfoldAdminTextInputWidget

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, list):
            return ", ".join(str(name) for name in value)
        return value

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value) or ""
        names = [name.strip() for name in text.split(",") if name.strip()]
        return [int(name) if name.isascii() and name.isdigit() else name for name in names]


class CheckedForm(forms.ModelForm[Any]):
    """It is valid only if the whole tariff would still pass its checks."""

    # The first day that the edit would price differently, if any.
    repriced_from: date | None = None

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        try:
            self._try_the_edit()
        except Refusal as refusal:
            self.add_error(None, str(refusal))

    def _try_the_edit(self) -> None:
        """Save a copy, check the stored tariff and compare it with the present one, and roll back."""
        trial = copy(self.instance)
        elements = self.cleaned_data.get("elements")
        if elements and any(element.utility_id != trial.utility_id for element in elements):
            raise Refusal("A schedule takes only its own utility's charges and riders.")
        before = load_book(trial.utility)
        with rolled_back():
            trial.save()
            if elements is not None:
                trial.elements.set(elements)
            stored_tariff(trial.utility)
            self.repriced_from = first_day_repriced(before, load_book(trial.utility))


class StructureAdmin(TrackedAdmin):
    """The base of the admins of schedules, elements and jurisdictions."""

    form = CheckedForm
    fixed_fields = ["utility", "code"]
    search_fields = ["code", "name"]
    list_select_related = ["utility"]

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        # Each JSON column is a plain list, except for a discount's steps.
        if isinstance(db_field, models.JSONField) and db_field.name != "steps":
            return NamesField(required=False, help_text=f"{db_field.help_text} Put commas between.")
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if form.repriced_from:
            reason = f"{form.instance.code} was corrected in the tariff"
            past_prices_changed(utility=form.instance.utility, since=form.repriced_from, reason=reason)
        billing_inputs_changed(utility_id=form.instance.utility_id)
