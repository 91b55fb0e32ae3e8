"""The quote page."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from tariffs import quotes, rating
from tariffs.models import Schedule
from tariffs.queries import load_book
from tariffs.vocabulary import CustomerClass, Group, PeriodKind
from tariffs.wording import arithmetic
from utilitybo.admin.forms import DayField, FigureField, TaskForm
from utilitybo.admin.links import admin_url
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import task_page
from utilitybo.money import total
from utilitybo.periods import add_months


class ScheduleField(forms.ModelChoiceField[Schedule]):
    def __init__(self, **options: Any) -> None:
        super().__init__(Schedule.objects.select_related("utility"), **options)

    def label_from_instance(self, schedule: Schedule) -> str:
        return f"{schedule.utility.code}: {schedule}"


class ChooseForm(TaskForm):
    schedule = ScheduleField()


def _choice(names: Iterable[str], *, blank: bool = False) -> forms.ChoiceField:
    return forms.ChoiceField(choices=[(str(name), str(name)) for name in [*[""] * blank, *names]], required=False)


class QuoteForm(TaskForm):
    therms = FigureField(min_value=0)
    start = DayField(label="From", initial=lambda: add_months(timezone.localdate(), -1))
    end = DayField(label="To", initial=timezone.localdate)
    period = _choice(PeriodKind)

    def prepare(self) -> None:
        schedule, book = self.target, load_book(self.target.utility)
        if schedule.supplies[1:]:
            self.fields["supply"] = _choice(schedule.supplies)
        if schedule.companions:
            self.fields["companion"] = _choice(schedule.companions, blank=schedule.companion_optional)
        if book.jurisdictions:
            self.fields["jurisdiction"] = _choice(book.jurisdictions, blank=True)
            self.fields["jurisdiction"].help_text = "Blank: no taxes."
            self.fields["class"] = _choice(schedule.classes or CustomerClass)
        for companion in ["", *schedule.companions]:
            for name in book.terms_of(schedule.code, companion):
                self.fields[name] = FigureField(label=book.terms[name].name, required=False)
            for element, _ in book.elements_of(schedule.code, companion):
                if element.group == Group.FACTOR:
                    self.fields[element.code] = FigureField(
                        label=element.code, required=False, help_text="Blank: the approved value."
                    )


def lines_panel(lines: Iterable[rating.Line], title: str = "") -> Panel:
    rows = [
        [line.description, arithmetic(line.quantity, line.unit, line.rate), line.amount, line.source] for line in lines
    ]
    footer = ["Total", "", total(row[2] for row in rows), ""]  # type: ignore[misc]
    return Panel(title, headings=["Line", ">Working", "$Amount", "Source"], rows=rows, footer=footer)


def quote_page(request: HttpRequest, schedule: Schedule) -> HttpResponseBase:
    def price(therms: Decimal, start: date, end: date, **given: Any) -> list[Panel]:
        settings = {name: f"{value}" for name, value in given.items() if value not in (None, "")}
        priced = quotes.quote(schedule.utility, schedule.code, therms, start, end, settings)
        return [*(Panel(text=warning, tone="warning") for warning in priced.warnings), lines_panel(priced.lines)]

    return task_page(
        request,
        title="Quote",
        intro="Price one period. Nothing is stored.",
        form=QuoteForm,
        target=schedule,
        back=admin_url(schedule),
        perform=price,
    )
