"""The change log: who changed what, when, and its value before and after."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.apps import apps
from django.db.models import Q
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst

from accounts.models import Affidavit, ServiceAgreement
from utilitybo.admin.forms import DayField, TaskForm
from utilitybo.admin.links import link
from utilitybo.admin.panels import Panel
from utilitybo.admin.tasks import task_page
from utilitybo.roles import CONTRACT_TERMS

CHANGES_SHOWN = 100
_VERBS = {"+": "Added", "~": "Changed", "-": "Removed"}


class ChangeLogForm(TaskForm):
    above = True
    username = forms.CharField(label="By", max_length=150, required=False)
    through = DayField(label="Up to", required=False)
    additions = forms.BooleanField(label="Include new records", required=False)


def _visible(request: HttpRequest) -> Iterator[Any]:
    for model in apps.get_models():
        secret = model in (ServiceAgreement, Affidavit) and not request.user.has_perm(CONTRACT_TERMS)
        if (
            hasattr(model._meta, "simple_history_manager_attribute")
            and not secret
            and request.user.has_perm(f"{model._meta.app_label}.view_{model._meta.model_name}")
        ):
            yield model


def _differences(name: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in sorted(old.keys() | new.keys()):
            yield from _differences(f"{name} > {key}", old.get(key), new.get(key))
    elif old != new:
        yield name.replace("_", " "), old, new


def _rows(version: Any) -> list[list[object]]:
    meta = version.instance_type._meta
    record = link(version.instance_type(pk=version.id), f"{capfirst(meta.verbose_name)} {version.id}")
    about = [timezone.localtime(version.history_date), version.history_user or "The system", record]
    if version.history_type != "~" or (earlier := version.prev_record) is None:
        return [[*about, _VERBS[version.history_type], "", ""]]
    changes = version.diff_against(earlier).changes
    return [
        [*about, name, str(old), str(new)]
        for each in changes
        for name, old, new in _differences(each.field, each.old, each.new)
    ]


def change_log(request: HttpRequest) -> HttpResponseBase:
    def latest(username: str = "", through: date | None = None, additions: bool = False) -> list[Panel]:
        wanted = Q(history_user__username__iexact=username) if username else Q()
        wanted &= Q(history_date__date__lte=through) if through else Q()
        wanted &= Q() if additions else ~Q(history_type="+")
        versions = [
            v
            for model in _visible(request)
            for v in model.history.filter(wanted).select_related("history_user")[:CHANGES_SHOWN]
        ]
        versions.sort(key=lambda version: version.history_date, reverse=True)
        rows = [row for version in versions[:CHANGES_SHOWN] for row in _rows(version)]
        return [Panel(headings=["When", "Who", "Record", "What", "Before", "After"], rows=rows)]

    intro = f"The latest {CHANGES_SHOWN} changes. Money is never changed: the journal has who posted each entry."
    panels = latest() if request.method == "GET" else []
    return task_page(
        request,
        title="Change log",
        intro=intro,
        button="Show",
        form=ChangeLogForm,
        perform=latest,
        panels=panels,
        back=reverse("admin:index"),
    )
