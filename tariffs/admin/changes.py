"""Rate changes, and their approval by a second person."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect

from tariffs.admin.values import dates_of
from tariffs.models import Rate, RateChange, RateElement
from tariffs.operations.changes import approve_change, book_with, reject_change, submit_draft
from tariffs.queries import value_before
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import ReasonForm, TaskForm, picker
from utilitybo.admin.links import admin_url, link
from utilitybo.admin.panels import Panel, working_panel
from utilitybo.admin.tasks import list_view, record_view, staff_of
from utilitybo.errors import Refusal

_STATUS = status_column({"proposed": "warning", "approved": "good", "rejected": "bad"})


class ElementForm(TaskForm):
    element = picker(Rate, "element", label="Factor, charge, tax or fee")


class NoteForm(TaskForm):
    note = forms.CharField(max_length=300, required=False, help_text="What you checked it against.")


def _is_waiting(change: RateChange) -> bool:
    return change.status == RateChange.Status.PROPOSED


@admin.register(RateChange)
class RateChangeAdmin(RecordAdmin):
    list_display = ["__str__", "utility", "order_number", _STATUS, "proposed_by", "proposed_at", "decided_by"]
    list_filter = ["status", "utility"]
    list_select_related = ["utility", "proposed_by", "decided_by"]
    search_fields = ["reason", "order_number"]
    facts = [
        "utility",
        "status",
        "order_number",
        "proposed_by",
        "proposed_at",
        "decided_by",
        "decided_at",
        "decision_note",
    ]
    actions_list = ["enter"]
    actions_detail = ["submit", "approve", "reject"]

    def panels(self, request: HttpRequest, change: RateChange) -> list[Panel]:
        working = [working_panel(change.working)] if change.working else []
        return [*self._cautions(change), *super().panels(request, change), self._values(change), *working]

    def _cautions(self, change: RateChange) -> list[Panel]:
        try:
            _, warnings = book_with(change)
        except Refusal as refusal:
            return [Panel("This change no longer fits", text=str(refusal), tone="bad")]
        return [Panel(points=warnings, tone="warning")] if warnings else []

    def _values(self, change: RateChange) -> Panel:
        rates = list(change.rates.select_related("element", "schedule").order_by("element__position", "starts", "id"))
        rows = [
            [
                link(rate.element),
                rate.scope,
                dates_of(rate),
                rate.element.show(old.value) if old else "None",
                rate.element.show(rate.value),
                rate.get_status_display(),
            ]
            for rate, old in zip(rates, value_before(rates), strict=True)
        ]
        return Panel("Values", headings=["What", "For", "When", ">Before", ">New", "Status"], rows=rows)

    @list_view("Enter new values", "tariffs.add_ratechange", "edit_calendar")
    def enter(self, request: HttpRequest) -> HttpResponseBase:
        def go_on(element: RateElement) -> HttpResponseBase:
            return redirect(admin_url(element, "enter"))

        intro = "To enter many at once, upload a file of factors under Imports."
        return self.task(request, title="Enter new values", intro=intro, button="Next", form=ElementForm, perform=go_on)

    @record_view("Send for approval", "tariffs.add_ratechange", "send", when=lambda change: change.status == "draft")
    def submit(self, request: HttpRequest, change: RateChange) -> HttpResponseBase:
        return self.task(
            request,
            change,
            title="Send for approval",
            perform=lambda: submit_draft(change=change, by=staff_of(request)),
            done="The change is waiting for a second person.",
        )

    @record_view("Approve", "tariffs.approve_ratechange", "check", when=_is_waiting)
    def approve(self, request: HttpRequest, change: RateChange) -> HttpResponseBase:
        return self.task(
            request,
            change,
            title="Approve",
            intro="These values will price new bills. No issued bill changes.",
            form=NoteForm,
            panels=self.all_panels(request, change),
            perform=lambda note: approve_change(change=change, by=staff_of(request), note=note),
            done="The change is approved.",
        )

    @record_view("Reject", "tariffs.approve_ratechange", "close", when=lambda change: change.is_undecided)
    def reject(self, request: HttpRequest, change: RateChange) -> HttpResponseBase:
        return self.task(
            request,
            change,
            title="Reject",
            form=ReasonForm,
            perform=lambda reason: reject_change(change=change, by=staff_of(request), note=reason),
            done="The change is rejected.",
        )


@admin.register(Rate)
class RateAdmin(RecordAdmin):
    list_display = ["element", "scope", "shown", "starts", "last_day", _STATUS, "change"]
    list_filter = ["status", "element__utility", "element__group"]
    list_select_related = ["element", "schedule", "change"]
    search_fields = ["element__code", "element__name", "schedule__code"]
    ordering = ["-starts", "id"]
    facts = ["element", "schedule", "customer_class", "value", "starts", "status", "source", "change"]

    @admin.display(description="value", ordering="value")
    def shown(self, rate: Rate) -> str:
        return rate.element.show(rate.value)
