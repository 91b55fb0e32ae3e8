"""Runs and one-off charges, as staff and programs start, resume and waive them."""

from datetime import timedelta

import pytest
from django.utils import timezone

from billing.bills.models import BillRun, OneOffCharge
from billing.bills.operations import runs
from billing.bills.operations.billing import bill_account
from tests.office import D, day
from tests.pages import submit, text_of
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal


@pytest.fixture
def office(okaloosa):
    """One account with 100 therms in November: 15.00 + 100 × 1.21530 + 100 × 0.50 is 186.53."""
    okaloosa.open("RES", "2025-11-01")
    okaloosa.read("2025-12-01", 100)
    return okaloosa


@pytest.fixture
def failed_run(office):
    """A run whose only chunk was never billed."""
    run = BillRun.objects.create(utility=office.utility, date=day("2025-12-03"), make_pdfs=False)
    run.chunks.create(account_ids=[office.account().pk], size=1)
    runs.fail_run(run_id=run.pk, error=OSError("The disk is full"))
    run.refresh_from_db()
    return run


def test_one_account_is_billed_for_every_period_that_is_due_oldest_first(office):
    office.read("2026-01-01", 110)
    bills = bill_account(account=office.account(), day=day("2026-01-02"))
    # December is 15.00 + 12.15 + 5.00.
    assert [bill.charges for bill in bills] == [D("186.53"), D("32.15")]
    assert bills[-1].amount_due == D("218.68")
    with pytest.raises(Refusal, match="No bill is due"):
        bill_account(account=office.account(), day=day("2026-01-02"))


def test_a_bill_is_not_dated_before_the_last_one(office):
    bill_account(account=office.account(), day=day("2026-01-04"))
    office.read("2026-01-01", 110)
    with pytest.raises(Refusal, match="Its last bill is dated 2026-01-04"):
        bill_account(account=office.account(), day=day("2026-01-03"))


def test_staff_choose_a_cycle_and_only_one_of_the_utilitys_own(office, fcg, browser):
    clerk = browser()
    start = {"utility": office.utility.pk, "day": "2025-12-03", "make_pdfs": ""}
    foreign_cycle = fcg.open("RS-100", "2024-01-01").cycle
    assert "is not one of" in submit(clerk, list_url(BillRun, "start"), cycle=foreign_cycle.pk, **start)

    submit(clerk, list_url(BillRun, "start"), cycle=office.account().cycle_id, **start)
    run = BillRun.objects.get()
    assert run.cycle == office.account().cycle
    assert not run.make_pdfs
    assert office.billed("charges") == ["186.53"]


def test_a_program_names_a_cycle_by_its_code(office, api):
    program = api()
    start = {"utility": "okaloosa", "date": "2025-12-03", "dry_run": True}
    assert "has no cycle 9" in program.post("/api/v1/runs/", start | {"cycle": "9"}, format="json").text
    answer = program.post("/api/v1/runs/", start | {"cycle": "1"}, format="json")
    assert answer.status_code == 202
    assert answer.json()["cycle"] == "1"


def test_a_failed_run_is_resumed_once(office, failed_run, browser, api):
    clerk = browser()
    assert "The disk is full" in text_of(clerk.get(admin_url(failed_run)))
    submit(clerk, admin_url(failed_run, "resume"))
    assert office.billed("charges") == ["186.53"]
    assert "This run has finished" in api().post(f"/api/v1/runs/{failed_run.pk}/resume/").text


def test_a_failed_run_is_tried_again_after_a_wait(office, failed_run):
    runs.resume_stalled_runs()
    assert office.bills() == []

    BillRun.objects.update(active_at=timezone.now() - timedelta(days=1))
    runs.resume_stalled_runs()
    failed_run.refresh_from_db()
    assert failed_run.status == "finished"
    assert failed_run.retries == 1
    assert office.billed("charges") == ["186.53"]


def test_a_charge_is_waived_only_while_it_waits(office, browser, api):
    program = api()
    visit = {"account": office.account().pk, "description": "Visit", "amount": "9.00", "date": "2025-11-20"}
    assert program.post("/api/v1/charges/", visit, format="json").status_code == 201
    charge = OneOffCharge.objects.get()

    submit(browser(), admin_url(charge, "waive"), reason="Goodwill")
    again = program.post(f"/api/v1/charges/{charge.pk}/waive/", {"reason": "Twice"}, format="json")
    assert "still waiting" in again.text
    office.bill("2025-12-03")
    assert office.billed("charges") == ["186.53"]
