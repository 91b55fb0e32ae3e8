"""Each way to start or resume a rebill. RES is $15.00 a month and $1.2153 a therm, besides the gas."""

import pytest
from django.core.management import CommandError

from billing.corrections.models import Rebill
from billing.corrections.operations import rebilling
from tests.office import day
from utilitybo.errors import Refusal

# Two months, of 30 and 10 therms.
AT_50_CENTS = ["66.46", "32.15"]
AT_40_CENTS = ["63.46", "31.15"]


@pytest.fixture
def overbilled(okaloosa):
    """Gas was billed at $0.50 a therm, and should have been $0.40."""
    okaloosa.open("RES", "2025-11-01")
    okaloosa.use("2025-11-01", 30, 10)
    okaloosa.bill("2026-01-05")
    okaloosa.factors("2025-11-01", COG="0.40")
    return okaloosa


def test_a_rebill_of_one_bill_leaves_the_next_alone(overbilled):
    first = overbilled.bills()[0]

    preview = rebilling.rebill_bill(bill=first, reason="Wrong factor", day=day("2026-01-06"))
    assert overbilled.billed("charges") == AT_50_CENTS
    rebilling.confirm_rebill(rebill=preview, day=day("2026-01-06"))

    assert overbilled.billed("charges") == [AT_40_CENTS[0], AT_50_CENTS[1]]
    first.refresh_from_db()
    with pytest.raises(Refusal, match="already canceled"):
        rebilling.rebill_bill(bill=first, reason="Again", day=day("2026-01-06"))


def test_a_rebill_that_stopped_carries_on_and_reissues_each_bill_once(overbilled):
    rebill = rebilling.start_rebill(
        utility=overbilled.utility, since=day("2025-11-01"), reason="Wrong factor", day=day("2026-01-06")
    )
    # As a job leaves it that fails in its first batch.
    Rebill.objects.update(status=Rebill.Status.REBILLING, error="The connection was lost.")

    rebilling.resume_rebill(rebill=rebill)
    rebilling.resume_rebill(rebill=rebill)

    rebill.refresh_from_db()
    assert (rebill.status, rebill.error) == ("done", "")
    assert overbilled.billed("number") == ["1-003", "1-004"]
    assert overbilled.billed("charges") == AT_40_CENTS


def test_a_program_starts_a_rebill_sees_its_differences_and_confirms_it(overbilled, api):
    program = api()
    body = {"utility": "okaloosa", "since": "2025-11-01", "reason": "Wrong factor"}
    assert program.post("/api/v1/rebills/", body | {"reason": ""}, format="json").status_code == 400

    started = program.post("/api/v1/rebills/", body, format="json")

    assert started.status_code == 201
    rebill_id = started.json()["id"]
    differences = program.get(f"/api/v1/rebill-differences/?rebill={rebill_id}").json()["results"]
    assert {difference["charges"] for difference in differences} == set(AT_40_CENTS)
    assert overbilled.billed("charges") == AT_50_CENTS
    assert program.post(f"/api/v1/rebills/{rebill_id}/confirm/").status_code == 200
    assert overbilled.billed("charges") == AT_40_CENTS


def test_the_command_changes_nothing_in_a_dry_run_or_a_second_run(overbilled, command):
    rebill = ["rebill", "okaloosa", "--from", "2025-11-01", "--date", "2026-01-06", "--reason", "Wrong factor"]

    assert "would reissue 2 bills, for a change of -$4.00" in command(*rebill, "--dry-run")
    assert overbilled.billed("charges") == AT_50_CENTS
    assert "Reissued 2 bills, for a change of -$4.00" in command(*rebill, "--account", "1")
    assert overbilled.billed("charges") == AT_40_CENTS
    assert "Reissued 0 bills" in command(*rebill)
    with pytest.raises(CommandError, match="999"):
        command(*rebill, "--account", "999")
