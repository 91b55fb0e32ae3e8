"""Which periods are billed, on which reads, and what happens without one."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError
from hypothesis import given, settings
from hypothesis import strategies as st

from accounts.models import ReadDate
from accounts.operations.meters import NewMeter, exchange_meter
from accounts.operations.opening import end_service
from tests.office import day
from utilitybo.db import rolled_back
from utilitybo.periods import add_months


def test_a_bill_takes_the_read_nearest_its_scheduled_date(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    for when, reading in [("2025-11-20", 20), ("2025-11-28", 28), ("2025-12-02", 32), ("2025-12-05", 35)]:
        okaloosa.read(when, reading)
    okaloosa.bill("2025-12-06")
    assert okaloosa.billed("ends", "therms") == [("2025-12-02", "32.00")]


def test_a_bill_waits_for_its_scheduled_date_and_takes_no_read_from_after_the_run(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.read("2025-11-27", 27)
    okaloosa.read("2025-12-02", 32)
    okaloosa.bill("2025-11-30")
    assert okaloosa.bills() == []
    okaloosa.bill("2025-12-01")
    assert okaloosa.billed("ends") == ["2025-11-27"]


def test_a_scheduled_date_within_five_days_of_the_start_is_passed_over(okaloosa):
    okaloosa.open("RES", "2025-10-27")
    okaloosa.read("2025-11-01", 5)
    okaloosa.read("2025-12-01", 35)
    okaloosa.bill("2025-12-02")
    assert okaloosa.billed("kind", "therms") == [("initial", "35.00")]


def test_indiantown_folds_a_short_initial_period_into_the_next_bill(indiantown):
    indiantown.open("TS-1", "2025-10-20")
    indiantown.read("2025-11-01", 5)
    indiantown.read("2025-12-01", 40)
    indiantown.bill("2025-12-02")
    assert indiantown.billed("starts", "ends", "charges") == [("2025-10-20", "2025-12-01", "44.30")]


def test_a_moved_read_date_moves_the_bill(okaloosa):
    account = okaloosa.open("RES", "2025-11-01")
    ReadDate.objects.create(cycle=account.cycle, month=day("2025-12-01"), date=day("2025-12-09"))
    okaloosa.read("2025-12-09", 38)
    okaloosa.bill("2025-12-10")
    assert okaloosa.billed("ends") == ["2025-12-09"]
    assert okaloosa.lines()["customer"] == "15.00"


def test_unmetered_service_bills_without_reads(okaloosa):
    okaloosa.open("GAS-LIGHT", "2025-11-01", meter="", start_read="", lights_medium=1)
    okaloosa.bill("2026-01-01")
    assert okaloosa.billed("ends", "charges") == [("2025-12-01", "33.00"), ("2026-01-01", "33.00")]


def test_no_read_and_no_history_holds_the_bill_once_five_days_have_passed(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.bill("2025-12-06")
    assert okaloosa.holds() == {}
    okaloosa.bill("2025-12-07")
    assert "no history to estimate from" in okaloosa.holds()["1"]


def test_an_estimate_takes_the_same_period_last_year(okaloosa):
    okaloosa.open("RES", "2025-11-01", service_since="2020-01-01")
    okaloosa.load("usage", "meter,from,to,therms\nM1,2024-11-02,2024-12-04,64\nM1,2025-10-01,2025-11-01,5\n")
    okaloosa.bill("2025-12-07")
    assert okaloosa.billed("therms", "estimated") == [("60.00", "True")]


@pytest.fixture
def estimated(okaloosa):
    """Sixty units in November's 30 days, and then an estimate of 62 for December's 31."""
    okaloosa.open("RES", "2025-11-01")
    okaloosa.read("2025-12-01", 60)
    okaloosa.bill("2025-12-02")
    okaloosa.bill("2026-01-07")
    assert okaloosa.billed("therms") == ["60.00", "62.00"]
    return okaloosa


def test_a_higher_actual_read_settles_an_estimate_on_the_next_bill(estimated):
    estimated.read("2026-02-01", 130)
    estimated.bill("2026-02-02")
    assert estimated.billed("therms") == ["60.00", "62.00", "8.00"]


def test_a_lower_actual_read_cancels_only_the_estimate_and_spreads_the_use(estimated):
    first = estimated.bills()[0]
    estimated.read("2026-02-01", 100)
    estimated.bill("2026-02-02")
    assert estimated.bills()[0] == first
    # 15.00 + 20 × 1.21530 + 20 × 0.50, twice, after 15.00 + 75.35 + 31.00 is taken back.
    assert estimated.ledger()[2:] == [
        ("2026-02-02", "bill_cancelled", "-121.35"),
        ("2026-02-02", "bill", "49.31"),
        ("2026-02-02", "bill", "49.31"),
    ]
    assert estimated.bills()[-1].amount_due == estimated.balance()


def test_a_final_read_settles_an_estimate(estimated):
    end_service(account=estimated.account(), day=day("2026-01-10"), readings={"M1": 100})
    estimated.bill("2026-01-11")
    estimated.bill("2026-03-11")
    assert estimated.billed("kind", "therms")[1:] == [("regular", "31.00"), ("final", "9.00")]


def test_okaloosa_bills_the_years_highest_after_three_estimates(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.read("2025-12-01", 122)
    okaloosa.read("2026-01-01", 122)
    okaloosa.bill("2026-05-07")
    assert okaloosa.billed("therms") == ["122.00", "0.00", "62.00", "56.00", "62.00", "122.00"]


@pytest.mark.parametrize(("final", "therms"), [(70, "10.00"), (122, "62.00"), (200, "140.00")])
def test_service_that_ends_on_an_estimates_closing_date_settles_it(estimated, final, therms):
    end_service(account=estimated.account(), day=day("2026-01-01"), readings={"M1": final})
    estimated.bill("2026-01-20")
    estimated.bill("2026-01-21")
    assert estimated.billed("number", "kind", "therms", "estimated")[1:] == [("1-003", "final", therms, "False")]


def test_a_meter_exchanged_on_an_estimates_closing_date_loses_no_gas(estimated):
    old = estimated.account().installations.get()
    exchange_meter(installation=old, final_reading=200, meter=NewMeter("N1", 0), day=day("2026-01-01"))
    estimated.read("2026-02-01", 5, meter="N1")
    estimated.bill("2026-02-02")
    assert estimated.billed("therms") == ["60.00", "140.00", "5.00"]


@pytest.mark.parametrize(
    ("when", "reading", "therms"), [("2026-01-01", 70, ["10.00", "230.00"]), ("2026-01-10", 100, ["31.00", "209.00"])]
)
def test_the_very_next_actual_read_settles_an_estimate(estimated, when, reading, therms):
    estimated.read(when, reading)
    estimated.read("2026-02-01", 300)
    estimated.bill("2026-02-02")
    assert estimated.billed("therms")[1:] == therms


def test_an_estimated_read_below_what_is_billed_holds_the_bill(estimated):
    estimated.read("2026-02-01", 100, type="estimated")
    estimated.bill("2026-02-02")
    assert "below the 122 already billed" in estimated.holds()["1"]


def test_a_billed_months_read_date_cannot_be_moved(estimated):
    with pytest.raises(ValidationError, match="already billed"):
        ReadDate(cycle=estimated.account().cycle, month=day("2026-01-01"), date=day("2026-01-09")).full_clean()


@given(st.lists(st.tuples(st.integers(0, 90), st.sampled_from([None, None, 0, 3, 12])), min_size=1, max_size=5))
@settings(max_examples=15)
def test_whatever_reads_are_missed_the_bills_add_up_to_the_meter(okaloosa, months):
    with rolled_back():
        okaloosa.rules("reads", high_use_units=1000)
        okaloosa.open("RES", "2025-11-01")
        reading = 0
        for number, (used, late) in enumerate([(50, 0), *months, (5, 0)], start=1):
            reading += used
            scheduled = add_months(day("2025-11-01"), number)
            if late is not None:
                okaloosa.read(scheduled + timedelta(late), reading)
            okaloosa.bill(scheduled + timedelta(8))
        assert sum(bill.therms for bill in okaloosa.bills()) == reading
        assert okaloosa.differences() == []
