"""New values: how they fit among the old, and their approval by a second person."""

import pytest
from django.db import IntegrityError, transaction

from tariffs.models import Rate, RateChange
from tariffs.operations.changes import (
    NewRate,
    approve_change,
    book_with,
    enter_rates,
    propose_change,
    reject_change,
    submit_draft,
    try_rates,
)
from tariffs.operations.rules import change_rules
from tariffs.queries import load_book, value_before
from tests.office import D, day
from utilitybo.errors import Refusal


def value(office, code, when, schedule=""):
    dated = load_book(office.utility).elements[code].value_on(day(when), schedule)
    return dated.value if dated else None


def cost_of_gas(office, amount, starts="2026-01-01"):
    return NewRate(element=office.utility.elements.get(code="COG"), value=D(amount), starts=day(starts))


def propose(office, by, amount="0.60", draft=False):
    values = [cost_of_gas(office, amount)]
    return propose_change(utility=office.utility, values=values, reason="Monthly filing", by=by, draft=draft)


def test_a_later_value_ends_an_open_one_on_its_first_day(okaloosa):
    okaloosa.factors("2026-01-01", COG="0.60")
    assert [value(okaloosa, "COG", when) for when in ("2025-12-31", "2026-01-01")] == [D("0.50"), D("0.60")]


def test_a_value_slots_in_before_a_later_one(okaloosa):
    okaloosa.factors("2026-03-01", COG="0.70").factors("2026-01-01", COG="0.60")
    assert [value(okaloosa, "COG", when) for when in ("2026-02-28", "2026-03-01")] == [D("0.60"), D("0.70")]


def test_a_new_value_for_the_same_dates_supersedes_the_old(okaloosa):
    okaloosa.factors("2025-10-01", COG="0.55")
    assert value(okaloosa, "COG", "2025-10-01") == D("0.55")
    assert Rate.objects.get(element__code="COG", status="superseded").value == D("0.50")


def test_a_value_may_not_overlap_one_with_a_last_day(fcg):
    with pytest.raises(Refusal, match="would overlap"):
        fcg.load("factors", "factor,from,value,schedule\nSAFE,2023-07-01,0.60,RS-1\n")


def test_the_database_refuses_overlapping_values(okaloosa):
    twin = Rate.objects.get(element__code="COG")
    twin.pk = None
    twin.starts = day("2026-01-01")
    with pytest.raises(IntegrityError), transaction.atomic():
        twin.save()


def test_the_cap_is_on_the_cost_before_the_regulatory_fee(fcg):
    fcg.factors("2023-07-01", PGA="1.72122")  # 1.71261 × 1.00503
    with pytest.raises(Refusal, match=r"above the cap of 1\.71261"):
        fcg.factors("2023-08-01", PGA="1.72123")


def test_a_pga_with_no_cap_on_file_draws_a_warning(fcg):
    assert "No cap is on file" in fcg.load("factors", "factor,from,value\nPGA,2025-01-01,2.5\n").remarks[0]


def test_a_proposed_value_bills_only_once_a_second_person_approves(okaloosa, staff):
    first = staff("Rates")
    second = staff("Rates")
    change = propose(okaloosa, first)
    with pytest.raises(Refusal, match="someone else must approve"):
        approve_change(change=change, by=first)
    assert value(okaloosa, "COG", "2026-01-01") == D("0.50")

    approve_change(change=change, by=second)

    assert value(okaloosa, "COG", "2026-01-01") == D("0.60")


def test_a_rejected_change_stays_rejected(okaloosa, staff):
    change = reject_change(change=propose(okaloosa, staff("Rates")), by=staff("Rates"), note="Mistyped")
    with pytest.raises(Refusal, match="already rejected"):
        approve_change(change=change, by=staff("Rates"))
    assert value(okaloosa, "COG", "2026-01-01") == D("0.50")


def test_a_draft_is_approved_only_after_its_author_sends_it(okaloosa, staff):
    author = staff("Rates")
    approver = staff("Rates")
    draft = propose(okaloosa, author, draft=True)
    with pytest.raises(Refusal, match="is a draft"):
        approve_change(change=draft, by=approver)
    with pytest.raises(Refusal, match="must be the one to send it"):
        submit_draft(change=draft, by=approver)

    change = submit_draft(change=draft, by=author)

    with pytest.raises(Refusal, match="no longer a draft"):
        submit_draft(change=change, by=author)
    approve_change(change=change, by=approver)
    assert value(okaloosa, "COG", "2026-01-01") == D("0.60")


def test_entering_values_stores_those_that_fit_and_says_why_the_rest_do_not(okaloosa):
    values = [cost_of_gas(okaloosa, "0.60"), cost_of_gas(okaloosa, "0.700001", starts="2026-02-01")]

    fitting, too_fine = enter_rates(utility=okaloosa.utility, values=values, reason="Monthly filing")

    assert fitting.stored
    assert "at most 5 decimals" in too_fine.problem
    assert value(okaloosa, "COG", "2026-02-01") == D("0.60")


def test_trying_values_stores_nothing(okaloosa):
    changes_before = RateChange.objects.count()

    [placement] = try_rates(utility=okaloosa.utility, values=[cost_of_gas(okaloosa, "0.60")])

    assert placement.stored
    assert value(okaloosa, "COG", "2026-01-01") == D("0.50")
    assert RateChange.objects.count() == changes_before


def test_a_proposal_can_be_seen_beside_the_value_before_it_and_in_a_book_of_its_own(okaloosa, staff):
    change = propose(okaloosa, staff("Rates"))

    book, _ = book_with(change)
    [before] = value_before(list(change.rates.all()))

    assert book.elements["COG"].value_on(day("2026-01-01")).value == D("0.60")
    assert before.value == D("0.50")
    assert value(okaloosa, "COG", "2026-01-01") == D("0.50")


def test_rules_that_name_a_schedule_that_does_not_exist_are_not_kept(okaloosa):
    budget = okaloosa.utility.rules.budget

    change_rules(utility=okaloosa.utility, section="budget", values=budget.model_copy(update={"schedules": ["RES"]}))
    with pytest.raises(Refusal, match="there is no schedule RESS"):
        change_rules(
            utility=okaloosa.utility, section="budget", values=budget.model_copy(update={"schedules": ["RESS"]})
        )

    okaloosa.utility.refresh_from_db()
    assert okaloosa.utility.rule_values["budget"]["schedules"] == ["RES"]
