"""A tariff, as staff keep it in the admin and as programs reach it."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tariffs.files.reading import open_tariff
from tariffs.models import RateChange, Schedule, Utility
from tests.office import D, day
from tests.pages import submit, text_of
from utilitybo.admin.links import admin_url, list_url


@pytest.mark.django_db
def test_a_utility_is_added_from_an_example_or_from_a_file(browser):
    analyst = browser("Rates")
    url = list_url(Utility, "load")
    text = open_tariff("okaloosa").text.replace("code: okaloosa", "code: uploaded")

    assert "Choose either an example tariff or a file" in submit(analyst, url)
    assert "The tariff is loaded" in submit(analyst, url, bundled="okaloosa")
    assert "There is already a utility okaloosa" in submit(analyst, url, bundled="okaloosa")
    assert "The tariff is loaded" in submit(analyst, url, file=SimpleUploadedFile("ours.yaml", text.encode()))

    assert [utility.code for utility in Utility.objects.all()] == ["okaloosa", "uploaded"]


def test_a_new_factor_is_proposed_and_then_rejected(okaloosa, browser):
    analyst = browser("Rates")
    cost_of_gas = okaloosa.utility.elements.get(code="COG")
    chosen = analyst.post(list_url(RateChange, "enter"), {"element": cost_of_gas.pk})

    submit(analyst, chosen.url, COG_all="0.60", starts="2026-01-01", reason="Winter gas", order_number="26-1")

    change = RateChange.objects.get(order_number="26-1")
    rate = change.rates.get()
    assert rate.label == "COG"
    assert rate.value == D("0.60")
    assert rate.starts == day("2026-01-01")
    assert "The change is rejected" in submit(browser("Rates"), admin_url(change, "reject"), reason="Mistyped")


def test_a_schedules_base_rate_is_changed_for_that_schedule_alone(okaloosa, browser):
    residential = okaloosa.utility.schedules.get(code="RES")

    submit(browser("Rates"), admin_url(residential, "enter"), customer_RES="16", reason="Rate case", draft="on")

    change = RateChange.objects.get(reason="Rate case")
    assert change.status == "draft"
    assert change.rates.get().label == "customer for RES"


def test_staff_and_programs_get_the_same_quote(fcg, browser, api):
    analyst = browser("Rates")
    chosen = analyst.post(list_url(Schedule, "choose"), {"schedule": fcg.utility.schedules.get(code="RS-100").pk})
    period = {"utility": "fcg", "schedule": "RS-100", "therms": 20, "starts": "2023-06-01", "ends": "2023-07-01"}

    page = submit(analyst, chosen.url, therms=20, start="2023-06-01", end="2023-07-01", PGA="0.50")
    answer = api("Rates").post("/api/v1/quotes/", period | {"settings": {"PGA": "0.50"}})

    # Customer 19.00, distribution 11.48, PGA 10.00, ECCR 3.36 and SAFE 0.44.
    assert "Total $44.28" in page
    assert answer.json()["total"] == "44.28"


def test_rules_are_shown_and_changed_in_a_clerks_words(fcg, browser):
    analyst = browser("Rates")
    url = f"{admin_url(fcg.utility, 'rules')}?section=deposits&starts=2024-01-01"
    assert "Counts against credit history" in text_of(analyst.get(url))

    page = submit(analyst, url, blemishes="[returned_check, fraud]", reason="By order")

    assert (
        "the credit history is not good. returned check, disconnected, tampering, fraud returned check, fraud" in page
    )


def test_an_edit_that_would_break_the_tariff_is_refused(okaloosa, browser):
    url = list_url(okaloosa.utility.jurisdictions.model, "add")
    page = browser("Rates").post(url, {"utility": okaloosa.utility.pk, "code": "Two words", "name": "Sampleton"})
    assert "it should start with a letter or a digit" in text_of(page)


def test_a_program_drafts_a_change_and_another_approves_it(okaloosa, api):
    author = api("Rates")
    approver = api("Rates")
    rate = {"element": "cog", "value": "0.60", "starts": "2026-01-01"}
    body = {"utility": "okaloosa", "reason": "Winter gas", "draft": True, "rates": [rate]}
    url = f"/api/v1/rate-changes/{author.post('/api/v1/rate-changes/', body).json()['id']}/"

    assert approver.post(f"{url}approve/").status_code == 422
    assert author.post(f"{url}submit/").json()["status"] == "proposed"
    approved = approver.post(f"{url}approve/", {"note": "Against the filing"}).json()

    assert approved["decision_note"] == "Against the filing"
    assert approved["rates"][0]["status"] == "approved"
    assert approver.post(f"{url}reject/", {"reason": "Too late"}).status_code == 422
