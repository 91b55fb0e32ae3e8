from datetime import date, datetime
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator
from django.db.models import Model
from django.utils import timezone
from django_filters import NumberFilter
from rest_framework import serializers

from utilitybo.models import User
from utilitybo.periods import EARLIEST, LATEST


class Day(serializers.DateField):
    """A date that leaves room for date arithmetic. With `past`, it defaults to today and cannot be later."""

    def __init__(self, *, past: bool = False, **options: Any) -> None:
        self.past = past
        if past:
            options.setdefault("default", timezone.localdate)
        super().__init__(**options)

    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not EARLIEST <= day <= LATEST:
            raise serializers.ValidationError(f"The year must be between {EARLIEST.year} and {LATEST.year}.")
        if self.past and day > timezone.localdate():
            raise serializers.ValidationError("The date cannot be in the future.")
        return day


class Moment(serializers.DateTimeField):
    """It defaults to now, and cannot be later."""

    def __init__(self, **options: Any) -> None:
        super().__init__(default=timezone.now, **options)

    def to_internal_value(self, value: Any) -> datetime:
        moment = super().to_internal_value(value)
        if moment.date() < EARLIEST or moment > timezone.now():
            raise serializers.ValidationError(f"It must be after {EARLIEST.year}, and not in the future.")
        return moment


class Amount(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=14, decimal_places=2, **options)


class Figure(serializers.DecimalField):
    """A rate or a quantity, written without idle zeros."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=18, decimal_places=6, normalize_output=True, **options)


class IdFilter(NumberFilter):
    field_class = forms.IntegerField

    def get_max_validator(self) -> MaxValueValidator:
        return MaxValueValidator(10**18)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, min_value=0, **options)


class Username(serializers.SlugRelatedField[Any]):
    def __init__(self, **options: Any) -> None:
        super().__init__(slug_field="username", read_only=True, allow_null=True, **options)


class Pick(serializers.PrimaryKeyRelatedField[Any]):
    """The id of what a model's foreign key points to. The admin finds it by searching."""

    def __init__(self, model: type[Model], field: str, **options: Any) -> None:
        target: Any = model._meta.get_field(field).related_model
        options["pk_field"] = serializers.IntegerField(min_value=0, max_value=10**18)
        options["style"] = {"picker": (model, field)}
        super().__init__(queryset=target.objects.all(), **options)


class Text(serializers.CharField):
    def __init__(self, max_length: int, *, lines: bool = False, **options: Any) -> None:
        blank = options.get("required") is False
        style = {"lines": lines} | options.pop("style", {})
        super().__init__(max_length=max_length, allow_blank=blank, style=style, **options)


class RecordSerializer(serializers.ModelSerializer[Any]):
    """Shows a user by name, whatever has a code by that, and figures without idle zeros."""

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        target = relation_info.related_model
        slug = "username" if target is User else "code" if hasattr(target, "code") else ""
        if relation_info.to_many or not slug:
            return super().build_relational_field(field_name, relation_info)
        return serializers.SlugRelatedField, {"slug_field": slug, "read_only": True, "allow_null": True}

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        kind, options = super().build_standard_field(field_name, model_field)
        return kind, options | ({"normalize_output": True} if options.get("decimal_places", 0) > 2 else {})
