"""The admin's worksheet pages."""

from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.text import capfirst

from billing.analysis.worksheets import propose_factor, run_worksheet
from tariffs.models import Schedule, Utility
from tariffs.worksheets import WORKSHEETS, Working, Worksheet
from utilitybo.admin.forms import DayField, TaskForm
from utilitybo.admin.panels import Panel, Tile, shown, working_panel
from utilitybo.admin.tasks import page, staff_of, task_page
from utilitybo.errors import Refusal
from utilitybo.periods import add_months
from utilitybo.templatetags.figures import dollars

VIEW = "analysis.view_study"


def _find(request: HttpRequest, code: str, name: str, permission: str) -> tuple[Utility, Worksheet]:
    if not request.user.has_perm(permission):
        raise PermissionDenied
    utility = get_object_or_404(Utility, code=code)
    if name not in WORKSHEETS or not getattr(utility.rules, WORKSHEETS[name].section).in_use:
        raise Http404
    return utility, WORKSHEETS[name]


def index(request: HttpRequest) -> HttpResponseBase:
    if not request.user.has_perm(VIEW):
        raise PermissionDenied
    panels = [
        Panel(
            utility.name,
            links=[
                (sheet.title, reverse("worksheet", args=[utility.code, name]))
                for name, sheet in WORKSHEETS.items()
                if getattr(utility.rules, sheet.section).in_use
            ],
        )
        for utility in Utility.objects.all()
    ]
    return page(request, "Worksheets", panels)


def _form(sheet: Worksheet) -> type[TaskForm]:
    class InputsForm(TaskForm):
        def prepare(self) -> None:
            for name, info in sheet.inputs.model_fields.items():
                kind = DayField if "datetime.date" in repr(info.annotation) else forms.CharField
                self.fields[name] = kind(
                    label=info.title, help_text=info.description or "", required=info.is_required()
                )

    return InputsForm


def results(working: Working) -> list[Panel]:
    tiles = [
        Tile(capfirst(name.replace("_", " ")), shown(value) if isinstance(value, bool) else dollars(value))
        for name, value in working.results.items()
    ]
    warnings = [Panel(points=working.warnings, tone="warning")] if working.warnings else []
    return [*warnings, Panel(tiles=tiles), working_panel(working.steps)]


def worksheet(request: HttpRequest, code: str, name: str) -> HttpResponseBase:
    utility, sheet = _find(request, code, name, VIEW)

    def work_out(**given: Any) -> list[Panel]:
        settings = {field: str(value) for field, value in given.items() if value}
        working = run_worksheet(utility, name, settings)
        panels = results(working)
        sets_factor = "factor" in working.results and hasattr(getattr(utility.rules, sheet.section), "factor")
        if sets_factor and request.user.has_perm("tariffs.add_ratechange"):
            url = f"{reverse('worksheet-factor', args=[code, name])}?{urlencode(settings)}"
            panels.append(Panel(links=[("Make it a draft factor", url)]))
        return panels

    source = getattr(utility.rules, sheet.section).source
    return task_page(
        request,
        title=sheet.title,
        intro=f"{utility}{', ' if source else ''}{source}. Write a rate or a share as a fraction: 0.08 is 8%.",
        button="Work it out",
        form=_form(sheet),
        perform=work_out,
        back=reverse("worksheets"),
    )


def to_factor(request: HttpRequest, code: str, name: str) -> HttpResponseBase:
    utility, sheet = _find(request, code, name, "tariffs.add_ratechange")
    settings, factor = request.GET.dict(), getattr(getattr(utility.rules, sheet.section), "factor", "")

    class FactorForm(TaskForm):
        starts = DayField(label="Effective date", initial=add_months(timezone.localdate().replace(day=1), 1))
        last_day = DayField(required=False, help_text="Blank: until the next value.")
        schedules = forms.ModelMultipleChoiceField(
            Schedule.objects.filter(utility=utility, elements__code=factor),
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text="Tick none for all.",
        )
        order_number = forms.CharField(max_length=60, required=False)

    try:
        panels = results(run_worksheet(utility, name, settings))
    except Refusal as refusal:
        panels = [Panel(text=str(refusal), tone="bad")]
    return task_page(
        request,
        title="Make it a draft factor",
        form=FactorForm,
        panels=panels,
        perform=lambda **given: propose_factor(
            utility=utility, name=name, settings=settings, draft=True, by=staff_of(request), **given
        ),
        back=f"{reverse('worksheet', args=[code, name])}?{urlencode(settings)}",
        done="The draft is made. See what it does, and then send it for approval.",
    )
