"""Forms for actions whose input nests other inputs, or depends on a tariff, so that no form can be made from it.

Such a form borrows its fields from the inputs, and arranges what was typed as the request that a program would send.
The action's input then validates that, so the admin and the API accept the same things and make the same call.
"""

from collections.abc import Callable, Iterator
from typing import Any, cast

from django import forms
from django.http import HttpResponseBase

from utilitybo.actions import Action, Given, Input
from utilitybo.admin.forms import TaskForm
from utilitybo.admin.input_forms import InputForm, form_field
from utilitybo.admin.tasks import TaskPage
from utilitybo.errors import Refusal


class FlatForm(TaskForm):
    """Once it is valid, `given` holds the action's input."""

    action: Action
    given: Given

    def request_body(self, values: dict[str, Any]) -> dict[str, Any]:
        """The form's cleaned values, as a program would send them. It may raise `Refusal`."""
        raise NotImplementedError

    def needs_confirming(self) -> bool:
        """Whether this valid form's preview is shown before its action is done."""
        return self.action.corrects

    @property
    def record(self) -> Any:
        return self.target if self.action.takes_record else None

    def field_of(self, input: type[Input], name: str) -> Any:
        """The form field for one of an input's fields."""
        return form_field(input(context={"target": self.target}).fields[name])

    def ask(self, input: type[Input], *names: str) -> None:
        """Add some of an input's fields to the form, under the same names."""
        for name in names:
            self.fields[name] = self.field_of(input, name)

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return self.cleaned_data
        try:
            body = self.request_body(self.cleaned_data)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        context = {"user": self.user, **self.action.input_context(self.record)}
        sent = self.action.input(data=body, context=context)
        if sent.is_valid():
            self.given = Given(sent, self.user)
        for name, message in _errors_by_field(sent.errors):
            self.add_error(name if name in self.fields else None, message)
        return self.cleaned_data


def _errors_by_field(errors: Any, name: str = "") -> Iterator[tuple[str, str]]:
    """Each message in an input's nested errors, with the name of the innermost field that it is about."""
    if isinstance(errors, dict):
        for inner_name, inner_errors in errors.items():
            yield from _errors_by_field(inner_errors, inner_name)
    elif isinstance(errors, list):
        for error in errors:
            yield from _errors_by_field(error, name)
    else:
        yield name, str(errors)


class FlatFormPage(TaskPage):
    """A task page that can show a `FlatForm`."""

    def for_flat_form(
        self, make_form: Callable[..., FlatForm], then: Callable[[Any], Any] | None = None
    ) -> HttpResponseBase:
        """Show the form, and do its action. `then` may turn the result into the record whose page comes next."""
        form = self._bind(make_form)

        def perform() -> Any:
            if form.needs_confirming():
                result = self._preview_or_confirm(cast(InputForm, form), form.action, form.record)
            else:
                result = form.action.perform(form.given, form.record)
            if then and not isinstance(result, HttpResponseBase):
                return then(result)
            return result

        return self._respond(form, perform)
