"""The riders' calculations, on figures that can be followed in the comments."""

import pytest

from tariffs.worksheets import WORKSHEETS
from utilitybo.errors import Refusal

PLANT = {
    "mains": "3000000",
    "mains_rate": "0.02",
    "services": "1000000",
    "services_rate": "0.03",
    "regulators": "0",
    "regulators_rate": "0.03",
    "prior_depreciation": "10000",
    "prior_net_book_value": "2000000",
    "cwip": "100000",
    "class_share": "0.5",
}


@pytest.fixture
def work(books):
    def work(utility, name, **given):
        sheet = WORKSHEETS[name]
        sheet.rules(books[utility])
        return sheet.calculate(books[utility], sheet.read(given))

    return work


def results(working):
    return {name: str(value) for name, value in working.results.items()}


def test_the_pga_is_the_cost_and_its_true_up_times_the_regulatory_fee(work):
    assert results(work("fcg", "pga", wacog="1.71261", date="2023-07-01")) == {"factor": "1.72122"}
    with_true_up = work("fcg", "pga", wacog="0.5", date="2025-01-01", true_up="100000", projected_therms="1000000")
    assert results(with_true_up) == {"factor": "0.60302"}
    assert "No cap is on file" in with_true_up.warnings[0]


@pytest.mark.parametrize(("projected_costs", "flagged"), [("3819.50", "True"), ("3819.49", "False")])
def test_an_under_recovery_bears_interest_and_flags_a_midcourse_correction_at_ten_percent(
    work, projected_costs, flagged
):
    # 100,503 billed recovers 100,000. Month 1: 10,000 short, and 1% of its average, 50.00. Month 2: 1% of 13,050.
    given = {"costs": "110000,106000", "billed": "100503,100503", "interest_rate": "0.12"}
    working = work("fcg", "pga_recovery", projected_costs=projected_costs, **given)
    assert results(working) == {
        "recovered": "200000.00",
        "interest": "180.50",
        "under_recovery": "16180.50",
        "midcourse": flagged,
    }


def test_eccr_shares_costs_among_a_classs_therms(work):
    working = work("fcg", "eccr", costs="900000", true_up="100000", class_share="0.4", class_therms="2000000")
    assert results(working)["factor"] == "0.20101"


@pytest.mark.parametrize(
    ("utility", "given", "factor"),
    [
        ("fcg", {"actual_revenue": "100000"}, "0.20101"),
        ("fcg", {"actual_revenue": "100000", "deferred": "150000", "brought_forward": "50000"}, "0.10050"),
        ("indiantown", {"actual_revenue": "400000"}, "-0.05000"),
    ],
)
def test_the_cra_recovers_a_shortfall_or_refunds_a_surplus(work, utility, given, factor):
    assert results(work(utility, "cra", base_revenue="300000", projected_therms="1000000", **given))["factor"] == factor


def test_safe_follows_its_sixteen_lines(work):
    # Depreciation 90,000; net book value 4,000,000, average 3,000,000; return 180,000; tax 2% of 3,900,000.
    extra = {"other": "0", "other_rate": "0", "cost_of_capital": "0.06", "ad_valorem_rate": "0.02"}
    working = work("fcg", "safe", notification="2000", class_customers="10000", **PLANT, **extra)
    assert results(working) == {"revenue_requirement": "477470.00", "factor": "1.99"}  # 350,000 × 1.3642
    assert [step[0].partition(".")[0] for step in working.steps[:16]] == [str(line) for line in range(1, 17)]


def test_cibsr_leaves_out_the_first_million_of_mains(work):
    # Depreciation 70,000; net book value 3,020,000, average 2,510,000 at 0.02 + 0.05 × 1.628; tax on 2,920,000.
    working = work("pgs", "cibsr", debt_component="0.02", equity_component="0.05", class_therms="10000000", **PLANT)
    assert results(working) == {"revenue_requirement": "376782.00", "factor": "0.01884"}


def test_a_true_up_compares_the_requirement_with_what_was_billed(work):
    given = {"requirement": "1200", "billed": "100,100,100,100,100,100,100", "projected": "100,100,100,100,0"}
    assert results(work("pgs", "cibsr_true_up", already_in_rates="30", **given))["true_up"] == "70.00"
    assert results(work("fcg", "safe_true_up", interest_rate="0.12", **given))["true_up"] == "100.50"


@pytest.mark.parametrize(
    ("utility", "name", "given", "cause"),
    [
        ("fcg", "pga", {"wacog": "1.71262", "date": "2023-12-31"}, r"above the cap of 1\.71261"),
        ("fcg", "pga", {"wacogg": "1"}, "Did you mean wacog.*needs wacog and date"),
        ("fcg", "pga", {"wacog": "cheap", "date": "2023-07-01"}, 'wacog: "cheap" is not a number'),
        ("fcg", "eccr", {"costs": "1", "class_therms": "0"}, "class_therms: it should be greater"),
        ("fcg", "eccr", {"costs": "1", "class_therms": "1", "class_share": "62"}, r"write 62% as 0\.62"),
        (
            "fcg",
            "cra",
            {"base_revenue": "1", "actual_revenue": "2", "projected_therms": "1", "deferred": "1"},
            "Only a shortfall",
        ),
        ("okaloosa", "safe", {}, "no such worksheet"),
    ],
)
def test_bad_inputs_are_named(work, utility, name, given, cause):
    with pytest.raises(Refusal, match=cause):
        work(utility, name, **given)
