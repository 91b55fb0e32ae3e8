"""Starting the daily job, and what it records."""

import pytest

from billing.daily import operations
from billing.daily.models import DailyRun
from tests.pages import submit
from utilitybo.admin.links import list_url


def test_staff_run_the_daily_job_and_a_second_run_does_nothing(fcg, browser, time_machine):
    fcg.owe()
    time_machine.move_to("2024-02-28 15:00Z")
    clerk = browser()
    assert "1 late charge" in submit(clerk, list_url(DailyRun, "start"))
    # 1.5% of 48.98 is under the least late charge of Rule 9.
    assert [amount for _day, _kind, amount in fcg.ledger("1", "late_charge")] == ["5.00"]
    assert "Nothing had fallen due" in submit(clerk, list_url(DailyRun, "start"))


def test_a_run_that_fails_keeps_what_it_did_and_says_why(fcg, monkeypatch):
    def fail(**arguments):
        raise OSError("The disk is full")

    fcg.owe()
    monkeypatch.setattr(operations, "attend_extensions", fail)
    with pytest.raises(OSError, match="full"):
        fcg.daily("2024-02-28")
    assert DailyRun.objects.get().summary == "It failed: The disk is full"
    assert len(fcg.ledger("1", "late_charge")) == 1
