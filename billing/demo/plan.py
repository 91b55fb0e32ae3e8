"""The demo's plan, read from plan.yaml."""

from decimal import Decimal
from pathlib import Path
from typing import Any

import yaml

from tariffs.files.reading import ExactLoader
from tariffs.rules import Strict

Values = dict[str, Decimal | list[Decimal]]


class Group(Strict):
    count: int
    schedule: str
    companion: str = ""
    therms: int = 0
    business: bool = False
    government: bool = False
    terms: dict[str, Decimal] = {}


class UtilityPlan(Strict):
    name: str
    cycles: list[int]
    values: Values
    base_rates: dict[str, dict[str, Decimal]] = {}
    accounts: list[Group]


class DemoPlan(Strict):
    seasons: dict[str, list[float]]
    jurisdictions: dict[str, Any]
    taxes: dict[str, Any]
    values: Values
    utilities: dict[str, UtilityPlan]
    given_names: list[str]
    family_names: list[str]
    trades: list[str]
    streets: list[str]


def load_plan(at_most: int | None = None) -> DemoPlan:
    """`at_most` limits the accounts of each kind."""
    data = yaml.load(Path(__file__).with_name("plan.yaml").read_text("utf-8"), ExactLoader)
    for group in (group for utility in data["utilities"].values() for group in utility["accounts"]):
        group["count"] = min(group["count"], at_most or group["count"])
    return DemoPlan.model_validate(data)
