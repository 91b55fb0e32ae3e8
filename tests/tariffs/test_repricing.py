"""Each way of changing a price says from which day, and nothing else does."""

import pytest

from accounts.models import OutOfDate
from billing import follow_ups
from tariffs.files.reading import Document, open_tariff
from tariffs.operations.changes import NewRate, approve_change, propose_change
from tariffs.operations.loading import load_tariff
from tariffs.operations.rules import approve_rule_change, propose_rule_change
from tests.office import D, day
from utilitybo.admin.links import admin_url


@pytest.fixture
def repriced(okaloosa, monkeypatch):
    """The first day of each change of past prices."""
    days = []
    monkeypatch.setattr(follow_ups, "AFTER_PAST_PRICES_CHANGE", [lambda *, since, **_: days.append(str(since))])
    return days


def test_a_value_counts_once_it_is_approved_and_only_if_it_differs(okaloosa, repriced, staff):
    okaloosa.factors("2025-11-01", COG="0.50")
    value = NewRate(element=okaloosa.utility.elements.get(code="COG"), value=D("0.60"), starts=day("2025-12-01"))
    change = propose_change(utility=okaloosa.utility, values=[value], reason="Winter", by=staff("Rates"))
    assert repriced == []
    approve_change(change=change, by=staff("Rates"))
    okaloosa.factors("2026-01-01", COG="0.70")
    assert repriced == ["2025-12-01", "2026-01-01"]


def test_a_tariff_that_is_loaded_again_counts_from_its_first_difference(repriced):
    text = open_tariff("okaloosa").text
    load_tariff(document=Document("reworded.yaml", text.replace("name: Customer", "name: Monthly customer")))
    assert repriced == []
    load_tariff(document=Document("dated.yaml", text + "\nrule_changes: [{from: 2026-02-01, billing: {due_days: 9}}]"))
    assert repriced == ["2026-02-01"]


def test_only_rules_that_move_money_count(okaloosa, repriced):
    okaloosa.rules("billing", source="Another sheet", warning_days=10)
    okaloosa.rules("reclassification", month=6)
    assert repriced == []
    okaloosa.rules("late_charges", share="0.05")
    assert repriced == ["1900-01-01"]


def test_an_edit_of_the_structure_counts_unless_it_is_only_wording(okaloosa, repriced, browser):
    analyst = browser("Rates")
    url = admin_url(okaloosa.utility.elements.get(code="COG"))
    form = analyst.get(url).context["adminform"].form
    values = {field.name: field.value() for field in form if field.value() not in (None, False)}
    analyst.post(url, values | {"name": "Gas"})
    assert repriced == []
    analyst.post(url, values | {"ends": "2026-03-01"})
    analyst.post(url, values | {"ends": "2026-03-01", "prorate": not values.get("prorate")})
    assert repriced == ["2026-03-01", "1900-01-01"]


def test_a_rule_for_a_past_day_leaves_marked_only_the_accounts_that_it_reprices(okaloosa, staff):
    okaloosa.open("RES", "2025-11-01", "1")
    okaloosa.use("2025-11-01", 20, 20)  # December has 31 days.
    okaloosa.open("RES", "2025-10-01", "2")
    okaloosa.use("2025-10-01", 20, 20, meter="M2")  # November has 30.
    okaloosa.bill("2026-01-02")
    change = propose_rule_change(
        utility=okaloosa.utility,
        starts=day("2025-10-01"),
        rules={"billing": {"longest_month": 30}},
        reason="Board order",
        by=staff("Rates"),
    )
    approve_rule_change(change=change, by=staff("Rates"))
    assert list(OutOfDate.objects.values_list("account__number", flat=True)) == ["1"]
