from datetime import date
from typing import Any

from rest_framework import serializers

from utilitybo.periods import EARLIEST, LATEST


class Day(serializers.DateField):
    """A date that leaves room for date arithmetic."""

    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not EARLIEST <= day <= LATEST:
            raise serializers.ValidationError(f"The year must be between {EARLIEST.year} and {LATEST.year}.")
        return day


class Amount(serializers.DecimalField):
    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=14, decimal_places=2, **options)


class Figure(serializers.DecimalField):
    """A rate or a quantity, written without idle zeros."""

    def __init__(self, **options: Any) -> None:
        super().__init__(max_digits=18, decimal_places=6, normalize_output=True, **options)
