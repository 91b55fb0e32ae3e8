import pytest
from django.db import IntegrityError, transaction

from tariffs.models import Rate
from tariffs.operations.changes import NewRate, approve_change, propose_change, reject_change
from tariffs.queries import load_book
from tests.office import D, day
from utilitybo.errors import Refusal


def value(office, code, when, schedule=""):
    found = load_book(office.utility).elements[code].value_on(day(when), schedule)
    return found and found.value


def propose(office, by, code="COG", amount="0.60", starts="2026-01-01"):
    new = NewRate(office.utility.elements.get(code=code), D(amount), day(starts))
    return propose_change(utility=office.utility, values=[new], reason="Monthly filing", by=by)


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
    twin.pk, twin.starts = None, day("2026-01-01")
    with pytest.raises(IntegrityError), transaction.atomic():
        twin.save()


def test_the_cap_is_on_the_cost_before_the_regulatory_fee(fcg):
    fcg.factors("2023-07-01", PGA="1.72122")  # 1.71261 × 1.00503
    with pytest.raises(Refusal, match=r"above the cap of 1\.71261"):
        fcg.factors("2023-08-01", PGA="1.72123")


def test_a_pga_with_no_cap_on_file_draws_a_warning(fcg):
    assert "No cap is on file" in fcg.load("factors", "factor,from,value\nPGA,2025-01-01,2.5\n").remarks[0]


def test_a_proposed_value_bills_only_once_a_second_person_approves(okaloosa, staff):
    first, second = staff("Rates"), staff("Rates")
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
