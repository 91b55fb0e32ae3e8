"""An element's values over time, and the screen that enters new ones."""

from datetime import date
from typing import Any

from django import forms
from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.html import format_html

from tariffs.models import Rate, RateChange, RateElement, Schedule
from tariffs.operations.changes import NewRate, propose_change
from tariffs.vocabulary import CustomerClass, Group, Kind
from utilitybo.admin.forms import DayField, FigureField, TaskForm
from utilitybo.admin.links import admin_url, link, list_url
from utilitybo.admin.panels import Panel, badge
from utilitybo.admin.tasks import staff_of, task_page
from utilitybo.batches import grouped
from utilitybo.periods import add_months
from utilitybo.web.charts import bars

APPROVED_RATES = Prefetch(
    "rates", Rate.objects.filter(status=Rate.Status.APPROVED).select_related("schedule", "change")
)
TIMELINE_ROWS = 60
TIMELINE_BARS = 14

Slot = tuple[RateElement, Schedule | None, str]


def dates_of(rate: Rate) -> str:
    return f"from {date_format(rate.starts)}" + (f" through {date_format(rate.last_day)}" if rate.last_day else "")


def latest_value(element: RateElement, schedule: Schedule | None, customer_class: str = "") -> object:
    """The last approved value that would apply. Prefetch `APPROVED_RATES`."""
    scope = (None, schedule.pk if schedule else None)
    rates = [r for r in element.rates.all() if r.schedule_id in scope and r.customer_class in ("", customer_class)]
    if not rates:
        return "By agreement" if element.rate_term or not element.takes_values else "None"
    rate = max(rates, key=lambda each: (each.period.end, each.starts, each.schedule_id or 0, each.customer_class))
    return format_html('{} <span class="ubo-quiet">{}</span>', element.show(rate.value), dates_of(rate))


def timeline(element: RateElement) -> list[Panel]:
    rates = sorted(element.rates.all(), key=lambda rate: (-rate.starts.toordinal(), rate.schedule_id or 0))
    today = timezone.localdate()
    charts = [
        Panel(
            f"{same[0].label} over time",
            chart=bars([(r.starts, r.value, r.starts > today) for r in same[:TIMELINE_BARS][::-1]], element.show),
            half=len(same) < 7,
        )
        for same in grouped(rates, lambda rate: (rate.schedule_id, rate.customer_class)).values()
        if len(same) > 1
    ]
    rows = [
        [
            rate.starts,
            rate.last_day,
            rate.scope,
            element.show(rate.value),
            badge("In force", "good") if today in rate.period else "",
            link(rate.change, rate.change.order_number or rate.change.reason),
        ]
        for rate in rates[:TIMELINE_ROWS]
    ]
    table = Panel(
        "Approved values",
        headings=["From", "Through", "For", ">Value", "", "Change"],
        rows=rows,
        empty="It has no value yet."
        + ("" if element.optional or element.rate_term else " Bills that need it are held."),
        links=[("Every value, with those replaced", list_url(Rate, element__id__exact=element.pk))],
    )
    return [*charts, table]


def _slots(target: RateElement | Schedule) -> dict[str, Slot]:
    """What can be given a value on one screen, by its label."""
    if isinstance(target, Schedule):
        charges = target.elements.filter(group=Group.CHARGE).prefetch_related(APPROVED_RATES)
        return {f"{each.name} ({each.code})": (each, target, "") for each in charges if each.takes_values}
    everyone: dict[str, Slot] = {} if target.group == Group.CHARGE else {"All": (target, None, "")}
    if target.group in (Group.TAX, Group.FEE) or target.kind == Kind.REFERENCE:
        return everyone | {f"Only {name}": (target, None, name.value) for name in CustomerClass}
    return everyone | {schedule.code: (target, schedule, "") for schedule in target.schedules.all()}


class ValuesForm(TaskForm):
    above = True

    starts = DayField(label="Effective date", initial=lambda: add_months(timezone.localdate().replace(day=1), 1))
    last_day = DayField(required=False, help_text="Blank: until the next value.")
    order_number = forms.CharField(max_length=60, required=False)
    reason = forms.CharField(max_length=300)
    cut_short = forms.BooleanField(
        label="End current values early", required=False, help_text="For values that were given a last day."
    )
    draft = forms.BooleanField(label="Keep as a draft", required=False, help_text="To study it before anyone is asked.")

    def prepare(self) -> None:
        self.slots = {}
        for label, (element, schedule, customer_class) in _slots(self.target).items():
            name = f"{element.code}_{schedule.code if schedule else customer_class or 'all'}"
            self.slots[name] = (element, schedule, customer_class)
            field: Any = FigureField(label=label, required=False)
            field.beside = latest_value(element, schedule, customer_class)
            self.fields[name] = field

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        values = {slot: given.pop(name, None) for name, slot in self.slots.items()}
        return given | {"values": {slot: value for slot, value in values.items() if value is not None}}


def entry_page(request: HttpRequest, target: RateElement | Schedule) -> HttpResponseBase:
    def propose(values: dict[Slot, Any], starts: date, last_day: date | None, **about: Any) -> RateChange:
        new = [NewRate(slot[0], value, starts, last_day, slot[1], slot[2]) for slot, value in values.items()]
        return propose_change(utility=target.utility, values=new, by=staff_of(request), **about)

    return task_page(
        request,
        title="Enter new values",
        intro="Leave blank what does not change. Write a percentage as a fraction: 0.06 is 6%. "
        "Next you see what it does to bills; nothing bills until a second person approves.",
        button="Propose",
        form=ValuesForm,
        target=target,
        back=admin_url(target),
        perform=propose,
        done="The change is recorded. Nothing bills until it is approved.",
    )
