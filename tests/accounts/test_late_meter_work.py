"""Meter work that is keyed after later reads and bills, and taking it back."""

import pytest

from accounts.models import Read
from accounts.operations.meters import NewMeter, exchange_meter, put_back, take_out
from tests.office import day
from utilitybo.errors import Refusal


def live_reads(account):
    reads = Read.objects.filter(installation__account=account).exclude(status="rejected")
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
