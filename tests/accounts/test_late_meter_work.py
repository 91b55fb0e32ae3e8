"""Meter work that is keyed after later reads and bills, and taking it back."""

import pytest

from accounts.models import Read
from accounts.operations.meters import NewMeter, exchange_meter, put_back, take_out
from accounts.whereabouts import real_installations
from tests.office import day, moment
from tests.pages import correct, submit
from utilitybo.admin.links import admin_url
from utilitybo.errors import Refusal


@pytest.fixture(autouse=True)
def _within_the_back_billing_limit(time_machine):
    time_machine.move_to(moment("2026-02-05"))


@pytest.fixture
def clerk(browser):
    return browser("Billing")


def live_reads(account):
    reads = Read.objects.filter(installation__in=real_installations().filter(account=account))
    reads = reads.exclude(status="rejected")
    return [(read.installation.meter.number, read.reading, read.status) for read in reads.order_by("date", "id")]


def test_a_meter_that_is_put_back_has_its_reads_as_they_were(okaloosa):
    account = okaloosa.open("RES", "2025-11-01", start_read=100)
    okaloosa.use("2025-11-01", 40, 20, -100, reading=100)
    before = live_reads(account)
    installation = account.installations.get()

    take_out(account, installation, 140, day("2025-12-01"), None)
    take_out(account, installation, 110, day("2025-11-10"), None)
    assert live_reads(account) == [("M1", 100, "accepted"), ("M1", 110, "accepted")]
    put_back(installation, None)
    assert installation.ends == day("2025-12-01")
    put_back(installation, None)

    assert live_reads(account) == before


def test_the_next_account_takes_up_the_reads_after_a_removal(okaloosa):
    account = okaloosa.open("RES", "2025-11-01")
    okaloosa.use("2025-11-01", 40, 20)
    installation = account.installations.get()
    take_out(account, installation, 10, day("2025-11-10"), None)

    newcomer = okaloosa.open("RES", "2025-11-10", "2", meter="M1", start_read=50)

    assert live_reads(newcomer) == [("M1", 50, "accepted"), ("M1", 40, "held"), ("M1", 60, "accepted")]
    with pytest.raises(Refusal, match="went in on account 2 on 2025-11-10"):
        put_back(installation, None)


def test_reads_under_the_old_number_are_checked_as_the_new_meters(okaloosa):
    account = okaloosa.open("RES", "2025-11-01", start_read=8000)
    okaloosa.read("2025-12-01", 15)
    exchange_meter(
        installation=account.installations.get(), final_reading=8020, meter=NewMeter("N1", 5), day=day("2025-11-15")
    )
    okaloosa.bill("2025-12-02")
    assert okaloosa.billed("therms") == ["30.00"]


def test_an_exchange_on_a_closed_account_is_previewed_and_can_be_undone(okaloosa, clerk):
    account = okaloosa.open("RES", "2025-11-01", start_read=100)
    okaloosa.read("2025-12-01", 140)
    okaloosa.bill("2025-12-02")
    okaloosa.visit("move_out", "2025-12-20", readings={"M1": 170})
    url = admin_url(account, "exchange_meter")
    exchange = {"day": "2025-11-15", "final_reading": 110, "meter": "N1", "reading": 135}

    assert "Give the reason" in submit(clerk, url, **exchange)
    correct(clerk, url, reason="Found the ticket", **exchange)
    assert okaloosa.billed("therms") == ["15.00", "30.00"]

    undo_url = admin_url(account, "undo_meter_work")
    assert "was on 2025-11-15" in submit(clerk, undo_url, day="2025-11-16", reason="The ticket was next door's")
    correct(clerk, undo_url, day="2025-11-15", reason="The ticket was next door's")
    assert live_reads(account) == [("M1", 100, "accepted"), ("M1", 140, "accepted"), ("M1", 170, "accepted")]
    assert okaloosa.billed("therms") == ["40.00", "30.00"]
    assert "No meter has been exchanged" in submit(clerk, undo_url, day="2025-11-15", reason="Again")
