"""What studies and worksheets ask for."""

from datetime import date
from typing import Any

from django.utils import timezone
from rest_framework import serializers

from billing.analysis.models import Study
from tariffs.inputs import UtilityInput, ValueDates
from tariffs.models import RateChange
from utilitybo.actions import Input
from utilitybo.api.fields import Day, Text
from utilitybo.periods import add_months
from utilitybo.tables.writer import CONTENT_TYPES

_FOUND_BY_SEARCHING: dict[str, Any] = {"picker": (Study, "change")}


def _a_year_ago() -> date:
    return add_months(timezone.localdate(), -12)


class StudyInput(Input):
    change = serializers.PrimaryKeyRelatedField(
        queryset=RateChange.objects.all(),
        style=_FOUND_BY_SEARCHING,
        label="Draft or rate change",
        help_text="Drafts are made with “Enter new values”.",
    )
    since = Day(label="Bills closing from", initial=_a_year_ago)
    through = Day(initial=timezone.localdate)
    basis = serializers.ChoiceField(Study.Basis.choices, default=Study.Basis.CURRENT.value, label="Compare")


class FormatInput(Input):
    format = serializers.ChoiceField(list(CONTENT_TYPES), default="json")


class WorksheetInput(UtilityInput):
    inputs = serializers.DictField(child=serializers.CharField(), source="settings")


class FactorInput(WorksheetInput, ValueDates):
    schedules = serializers.ListField(child=serializers.CharField(), default=list, help_text="None: all of them")
    order_number = Text(60, required=False, default="")
    draft = serializers.BooleanField(default=True)
