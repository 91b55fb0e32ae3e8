"""Wrong reads, wrong meter details and crossed meters, after they have been billed on."""

import pytest

from accounts.metering import Register
from accounts.models import OutOfDate, Read
from accounts.operations.corrections import restate_accounts
from accounts.operations.crossed_meters import swap_meters
from accounts.operations.meters import correct_meter
from accounts.operations.reads import correct_read
from tests.office import day, moment
from tests.pages import correct
from utilitybo.admin.links import admin_url
from utilitybo.errors import Refusal


@pytest.fixture(autouse=True)
def _within_the_back_billing_limit(time_machine):
    time_machine.move_to(moment("2026-02-05"))


@pytest.fixture
def clerk(browser):
    return browser("Billing")


def read_of(reading, **more):
    return Read.objects.exclude(status="rejected").get(reading=reading, **more)


def restate(office, when):
    restate_accounts(
        utility=office.utility, account_ids=office.utility.accounts.values_list("pk", flat=True), day=day(when)
    )


def therms(office, number="1"):
    return [int(bill.therms) for bill in office.bills(number)]


def swap(office, since, when):
    swap_meters(account=office.account("1"), other=office.account("2"), since=day(since), reason="Crossed")
    restate(office, when)
    assert not OutOfDate.objects.exists()


def test_a_corrected_read_frees_the_next_and_bills_no_turn_of_the_dials(okaloosa, clerk):
    okaloosa.open("RES", "2025-11-01", start_read=2000)
    okaloosa.read("2025-12-01", 2190)
    okaloosa.bill("2025-12-02")
    okaloosa.read("2026-01-01", 2041)

    correct(clerk, admin_url(read_of(2190), "correct"), reading=2019, reason="Digits swapped")

    assert read_of(2041).status == "accepted"
    assert therms(okaloosa) == [19]


def test_two_neighboring_wrong_reads_are_corrected_one_after_the_other(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.use("2025-11-01", 40, 20)
    okaloosa.bill("2026-01-02")
    with pytest.raises(Refusal, match="does not fall between"):
        correct_read(read=read_of(40), reading=9140, reason="Misread")

    correct_read(read=read_of(40), reading=140, reason="Misread")
    restate(okaloosa, "2026-01-03")
    assert "60 is lower than 140" in okaloosa.holds()["1"]

    correct_read(read=read_of(60), reading=165, reason="Misread")
    restate(okaloosa, "2026-01-03")
    assert therms(okaloosa) == [140, 25]


def test_a_billed_read_is_moved_to_its_right_date_or_rejected(okaloosa, clerk):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.use("2025-11-01", 30, 90)
    okaloosa.bill("2026-01-05")

    correct(clerk, admin_url(read_of(30), "correct"), day="2025-12-03", reason="Wrong date")
    assert okaloosa.billed("ends") == ["2025-12-03", "2026-01-01"]

    correct(clerk, admin_url(read_of(120), "reject"), reason="The neighbor's")
    # 30 therms in 32 days, for 29 days.
    assert okaloosa.billed("therms", "estimated") == [("30.00", "False"), ("27.00", "True")]


def test_a_closing_read_that_is_the_next_opening_read_is_corrected_for_both(okaloosa, clerk):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.visit("move_out", "2025-11-20", readings={"M1": 52})
    okaloosa.open("RES", "2025-11-20", "2", meter="M1", start_read=52)
    okaloosa.read("2025-12-01", 60)
    okaloosa.bill("2025-12-02")

    correct(clerk, admin_url(read_of(52, type="closing"), "correct"), reading=25, reason="Digits swapped")

    assert (therms(okaloosa), therms(okaloosa, "2")) == ([25], [35])


def test_a_closed_accounts_multiplier_number_and_dials_are_corrected(okaloosa, clerk):
    account = okaloosa.open("RES", "2025-11-01", start_read=9980)
    okaloosa.visit("move_out", "2025-11-20", readings={"M1": 20})
    with pytest.raises(Refusal, match="20 is lower than 9980"):
        correct_meter(installation=account.installations.get(), reading=9980, register=Register(dials=5), billed=True)

    details = {"dials": 5, "final_reading": 10020, "pressure_factor": 2, "number": "M7"}
    correct(clerk, admin_url(account, "correct_meter"), reason="From the meter's card", **details)

    assert therms(okaloosa) == [80]
    assert account.installations.get().meter.number == "M7"


def test_a_read_that_no_longer_fits_the_dials_is_held_until_it_is_corrected(okaloosa):
    account = okaloosa.open("RES", "2025-11-01", start_read=9980, dials=5)
    okaloosa.read("2025-12-01", 10020)

    correct_meter(installation=account.installations.get(), reading=9980, register=Register(dials=4))
    assert read_of(10020).doubt == "10020 does not fit the meter's 4 dials."

    correct_read(read=read_of(10020), reading=20, reason="Four dials")
    okaloosa.bill("2025-12-02")
    assert therms(okaloosa) == [40]


def test_meters_crossed_from_different_start_dates_are_swapped_whole(okaloosa, clerk):
    account = okaloosa.open("RES", "2025-11-01")
    other = okaloosa.open("RES", "2025-11-10", "2", start_read=50000, dials=5, pressure_factor=2)
    okaloosa.read("2025-12-01", 10)
    okaloosa.read("2025-12-01", 50040, meter="M2")
    okaloosa.bill("2025-12-02")

    correct(clerk, admin_url(account, "swap_meters"), other=other.pk, since="2025-11-01", reason="Crossed")

    assert okaloosa.billed("starts", "therms") == [("2025-11-01", "80.00")]
    assert okaloosa.billed("starts", "therms", number="2") == [("2025-11-10", "10.00")]


def test_meters_with_different_read_dates_are_swapped_from_the_middle_and_back(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.open("RES", "2025-11-15", "2", cycle=15)
    okaloosa.use("2025-11-01", 30, 31, 31)  # One therm a day.
    okaloosa.use("2025-11-15", 90, 93, meter="M2")  # Three a day.
    okaloosa.bill("2026-02-02")

    swap(okaloosa, "2025-12-11", "2026-02-03")
    # December is 10 days at one and 21 at three. The other's first bill is 26 days at three and 4 at one.
    assert (therms(okaloosa), therms(okaloosa, "2")) == ([30, 73, 93], [82, 31])

    swap(okaloosa, "2025-12-11", "2026-02-04")
    assert (therms(okaloosa), therms(okaloosa, "2")) == ([30, 31, 31], [90, 93])
    assert Read.objects.filter(status="accepted", installation__ends=None).count() == 7
    assert okaloosa.differences() == []


def test_an_open_account_keeps_the_meter_that_it_gets_from_a_closed_one(okaloosa):
    account = okaloosa.open("RES", "2025-11-01")
    okaloosa.open("RES", "2025-11-01", "2")
    okaloosa.use("2025-11-01", 30, 31)
    okaloosa.read("2025-12-01", 90, meter="M2")
    okaloosa.bill("2025-12-02")
    okaloosa.visit("move_out", "2025-12-11", "2", readings={"M2": 120})

    swap(okaloosa, "2025-11-01", "2026-01-02")
    assert (therms(okaloosa), therms(okaloosa, "2")) == ([90], [30, 10])
    assert account.installations.get(ends=None).meter.number == "M2"

    swap(okaloosa, "2025-11-01", "2026-01-02")
    okaloosa.bill("2026-01-03")
    assert (therms(okaloosa), therms(okaloosa, "2")) == ([30, 31], [90, 30])


def test_a_crossing_that_outlasts_an_occupant_is_swapped_with_each_in_turn(okaloosa, api):
    account = okaloosa.open("RES", "2025-11-01")
    first = okaloosa.open("RES", "2025-11-01", "2")
    okaloosa.use("2025-11-01", 30, 31)
    okaloosa.read("2025-12-01", 90, meter="M2")
    okaloosa.bill("2025-12-02")
    okaloosa.visit("move_out", "2025-12-11", "2", readings={"M2": 120})
    second = okaloosa.open("RES", "2025-12-11", "3", meter="M2", start_read=120)
    okaloosa.read("2026-01-01", 183, meter="M2")
    okaloosa.bill("2026-01-02")

    for other in (second, first):
        body = {"other": other.pk, "since": "2025-11-01", "reason": "Crossed"}
        assert api("Billing").post(f"/api/v1/accounts/{account.pk}/swap-meters/", body).status_code == 200
    restate(okaloosa, "2026-02-05")

    assert [therms(okaloosa, number) for number in "123"] == [[90, 93], [30, 10], [21]]
