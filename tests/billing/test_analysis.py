"""Studies, typical bills, comparing schedules, and worksheets that draw on the bills."""

import pytest

from billing.analysis.comparing import compare_schedules
from billing.analysis.models import Study
from billing.analysis.queries import TypicalBill, by_schedule, hardest_hit, running_out, typical_bills
from billing.analysis.studies import band_of, start_study
from billing.analysis.worksheets import run_worksheet
from tariffs.models import RateChange
from tariffs.operations.changes import NewRate, approve_change, propose_change, reject_change
from tests.office import D, day
from tests.pages import submit, text_of
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal


@pytest.fixture
def billed(okaloosa):
    """Two accounts, billed for 100 and for 10 therms, at a cost of gas of 0.50 and then of 0.40."""
    okaloosa.factors("2026-01-01", COG="0.40")
    for number, therms in (("1", 100), ("2", 10)):
        okaloosa.open("RES", "2025-11-01", number)
        okaloosa.use("2025-11-01", therms, therms, meter=f"M{number}")
    okaloosa.bill("2026-01-02")
    return okaloosa


def propose(office, by, starts, code="COG", value="0.60"):
    new = NewRate(office.utility.elements.get(code=code), D(value), day(starts))
    return propose_change(utility=office.utility, values=[new], reason="Filing", by=by)


def test_a_proposal_is_studied_on_the_last_years_use(billed, staff, settings):
    settings.BATCH_SIZE = 1
    study = propose(billed, staff("Rates"), "2026-02-01").studies.get()
    [row] = by_schedule(study)
    assert study.status == "finished"
    assert row["bills"] == 4
    assert row["revenue_change"] == D("44.00")  # 220 × 0.20
    assert [(row["account"], row["change"]) for row in hardest_hit(study)] == [("1", D(40)), ("2", D(4))]
    assert study.spread == {"Up 10 to 20%": 2, "Up 5 to 10%": 2}  # 20.00 on 176.53, and 2.00 on 31.15.


def test_a_what_if_can_compare_with_what_was_billed(billed, staff):
    change = propose(billed, staff("Rates"), "2026-02-01")
    study = start_study(change=change, basis="billed", since=day("2025-12-01"), through=day("2026-01-31"))
    assert by_schedule(study)[0]["revenue_change"] == D("33.00")  # 110 × 0.10 + 110 × 0.20


def test_typical_bills_take_each_schedules_average_use(billed, staff):
    bills, _ = typical_bills(propose(billed, staff("Rates"), "2026-02-01"))
    assert bills[0] == TypicalBill("RES", therms=D(55), before=D("103.84"), after=D("114.84"))
    assert "GAS-LIGHT" not in [bill.schedule for bill in bills]


def test_a_riders_first_value_shows_what_it_adds(billed, staff):
    study = propose(billed, staff("Rates"), "2026-02-01", "RCC", "0.05").studies.get()
    assert by_schedule(study)[0]["revenue_change"] == D("11.00")


def test_a_backdated_change_lists_the_bills_it_would_alter_and_alters_none(billed, staff, browser):
    before = billed.ledger()
    change = propose(billed, staff("Rates"), "2025-12-15")
    # It runs until the value of January 1, so it reaches no closing date.
    assert list(hardest_hit(change.studies.get(basis="dated"))) == []
    change = propose(billed, staff("Rates"), "2026-01-01")
    assert "would price 2 issued bills differently" in text_of(browser("Rates").get(admin_url(change, "approve")))

    approve_change(change=change, by=staff("Rates"))

    assert [row["bill"] for row in hardest_hit(change.studies.get(basis="dated"))] == ["1-002", "2-002"]
    assert billed.ledger() == before


@pytest.mark.parametrize(("today", "warned"), [("2026-11-16", False), ("2026-11-17", True), ("2027-02-01", True)])
def test_staff_are_warned_45_days_before_a_factor_runs_out(billed, today, warned):
    billed.load("factors", "factor,from,to,value\nCOG,2026-06-01,2026-12-31,0.5\n")
    last_days = [(warning.element.code, warning.last_day) for warning in running_out(billed.utility, day(today))]
    expected = [("COG", day("2026-12-31"))] if warned else []
    assert last_days == expected


def test_the_cheapest_schedule_is_one_that_the_account_may_take(fcg):
    fcg.open("GS-1", "2024-01-01", dials=6)
    fcg.use("2024-01-01", *[1000] * 12)
    fcg.bill("2025-01-02")
    options = {option.schedule: option for option in compare_schedules(fcg.account())}
    assert list(options)[:2] == ["GS-6K", "GS-1"]
    assert options["GS-1"].total - options["GS-6K"].total == 12 * D("79.27")  # 610.49 − 531.22
    assert "outside its band" in options["GS-25K"].barred
    assert options["CSG"].barred == "It is only for standby generators."


def test_the_cra_takes_both_revenues_from_contract_customers_bills(fcg, indiantown):
    fcg.open("LES", "2024-01-01", dials=6, contract_rate="0.10", commodity_rate="0.50")
    fcg.use("2024-01-01", 31000)
    fcg.bill("2024-02-02")
    indiantown.open("CTS", "2024-01-01", companion="TS-3", mdtq=10, contract_rate="0.01")
    indiantown.account().affidavits.create(month=day("2024-01-01"), alternate_fuel="Oil", cost_per_therm=1)
    indiantown.use("2024-01-01", 2000)
    indiantown.bill("2024-02-02")

    def revenues(office):
        given = {"year_ending": "2024-09-30", "projected_therms": "100000"}
        results = run_worksheet(office.utility, "cra", given).results
        return str(results["actual_revenue"]), str(results["base_revenue"])

    assert revenues(fcg) == ("3100.00", "9878.16")  # GS-120K: 375.00 + 1,000 × 0.719 + 31,000 × 0.28336
    assert revenues(indiantown) == ("105.10", "165.24")  # 60.00 + 25.10, and 20.00 or 80.14


def test_recovery_takes_each_months_gas_revenue_from_the_bills(billed):
    given = {"first_month": "2025-12-09", "costs": "40,60", "interest_rate": "0"}
    results = run_worksheet(billed.utility, "pga_recovery", given).results
    assert results["recovered"] == D("99.00")
    assert results["under_recovery"] == D("1.00")


def test_a_worksheet_becomes_a_draft_and_then_an_approved_factor(fcg, browser):
    analyst = browser("Rates")
    second = browser("Rates")
    assert "Factor $0.50252" in submit(analyst, "/admin/worksheets/fcg/pga/", wacog="0.5", date="2023-09-01")
    submit(analyst, "/admin/worksheets/fcg/pga/factor/?wacog=0.5&date=2023-09-01", starts="2023-09-01")
    change = RateChange.objects.first()
    assert "is a draft" in text_of(second.post(admin_url(change, "approve"), follow=True))

    submit(analyst, admin_url(change, "submit"))

    assert "The cost × 1.00503" in submit(second, admin_url(change, "approve"))
    assert change.rates.get(status="approved").value == D("0.50252")


def test_programs_run_worksheets_and_read_studies(billed, api):
    program = api("Rates")
    given = {"utility": "okaloosa", "inputs": {"wacog": "0.6", "date": "2026-02-01"}}
    assert program.post("/api/v1/worksheets/pga/run/", given).json()["factor"] == "0.60000"
    change = program.post("/api/v1/worksheets/pga/factor/", given | {"starts": "2026-02-01"}).json()
    [study] = program.get(f"/api/v1/studies/?change={change['id']}").json()["results"]
    assert program.get(f"/api/v1/studies/{study['id']}/").json()["by_schedule"][0]["revenue_change"] == "44.00"
    assert b"Sample Customer 2" in program.get(f"/api/v1/studies/{study['id']}/rows/?format=csv").getvalue()
    assert api("Customer service").get(f"/api/v1/studies/{study['id']}/").status_code == 403


def test_a_worksheets_page_shows_a_bad_input_beside_its_field(fcg, browser):
    page = browser("Rates").post("/admin/worksheets/fcg/pga_recovery/", {"costs": "40", "interest_rate": "8"})
    form = page.context["form"]
    assert form.errors == {"interest_rate": ["It is a fraction: write 8% as 0.08."]}
    assert 'type="date"' in str(form["first_month"])


def test_staff_and_programs_start_studies(billed, staff, browser, api):
    change = propose(billed, staff("Rates"), "2026-02-01")
    months = {"change": change.pk, "since": "2025-12-01", "through": "2025-12-31"}

    page = submit(browser("Rates"), list_url(Study, "start"), **months)
    answer = api("Rates").post("/api/v1/studies/", months | {"basis": "billed"})

    assert "$22.00" in page  # 110 × (0.60 − 0.40)
    assert answer.status_code == 202
    assert by_schedule(Study.objects.get(pk=answer.json()["id"]))[0]["revenue_change"] == D("11.00")  # 110 × 0.10


def test_a_rejected_change_is_not_studied(okaloosa, staff):
    change = reject_change(change=propose(okaloosa, staff("Rates"), "2026-02-01"), by=staff("Rates"), note="Mistyped")
    with pytest.raises(Refusal, match="was rejected"):
        start_study(change=change, basis="current", since=day("2025-12-01"), through=day("2026-01-31"))


def test_a_study_of_a_change_that_no_longer_fits_fails_and_says_why(billed, staff, browser):
    change = propose(billed, staff("Rates"), "2026-02-01")
    billed.load("factors", "factor,from,to,value\nCOG,2026-01-15,2026-03-31,0.45\n")

    study = start_study(change=change, basis="current", since=day("2025-12-01"), through=day("2026-01-31"))

    page = text_of(browser("Rates").get(admin_url(study)))
    assert "The study failed: COG from 2026-02-01 would overlap" in page


@pytest.mark.parametrize(
    ("before", "after", "band"),
    [(100, 100, "The same"), (100, 101, "Up under 2%"), (100, 98, "Down 2 to 5%"), (0, 1, "Up 20% or more")],
)
def test_a_bills_change_falls_in_one_band(before, after, band):
    assert band_of(D(before), D(after)) == band
