"""The reports, from the command line, the API and the admin."""

import io
import json

import pytest
from openpyxl import load_workbook

from tests.pages import submit


@pytest.fixture
def report(okaloosa, command):
    """An estimate of 62 therms in January, canceled in February."""
    okaloosa.open("RES", "2025-11-01", service_since="2020-01-01")
    okaloosa.load("usage", "meter,from,to,therms\nM1,2025-10-02,2025-11-01,60\n")
    okaloosa.read("2025-12-01", 60)
    okaloosa.bill("2026-01-07")
    okaloosa.read("2026-02-01", 100)
    okaloosa.bill("2026-02-02")

    def rows_of(name, *options):
        return json.loads(command("report", name, "--utility", "okaloosa", "--format", "json", *options))

    return rows_of


def test_bills_are_those_that_were_live_on_the_date(report):
    assert [row["therms"] for row in report("bills")] == ["60.00", "20.00", "20.00"]
    _december, january = report("bills", "--date", "2026-01-31")
    assert january["therms"] == "62.00"
    assert january["estimated"] is True


def test_usage_joins_imported_and_billed_periods(report):
    assert [(row["to"], row["therms"]) for row in report("usage")][:2] == [
        ("2025-11-01", "60.00"),
        ("2025-12-01", "60.00"),
    ]


def test_the_ledger_runs_to_the_receivable_in_the_trial_balance(report):
    # 117.92 + 49.31 + 49.31
    assert report("ledger", "--account", "1")[-1]["balance"] == "216.54"
    assert [(row["account"], row["balance"]) for row in report("trial_balance")] == [
        ("142", "216.54"),
        ("480", "-216.54"),
    ]


def test_a_report_downloads_as_a_workbook(report, api):
    response = api("Auditor").get("/api/v1/reports/bills/?utility=okaloosa&format=xlsx")
    sheet = load_workbook(io.BytesIO(response.getvalue())).active
    assert sheet["A1"].value == "number"
    assert sheet["A2"].value == "1-001"
    assert sheet.max_row == 4


def test_the_register_counts_a_canceled_bill_against_itself(report):
    issued_and_canceled = [(row["therms"], row["cancelled"]) for row in report("billing_register")]
    assert issued_and_canceled == [
        ("60.00", False),
        ("62.00", False),
        ("20.00", False),
        ("20.00", False),
        ("-62.00", True),
    ]


def test_a_report_on_screen_ends_in_its_totals(report, browser):
    page = submit(browser("Auditor"), "/admin/reports/bills/", account="1", through="2026-02-28")
    assert "Total 100.00 216.54" in page


def test_the_books_are_checked_on_screen(report, browser):
    page = submit(browser("Auditor"), "/admin/verify/")
    assert "now and at the last closing. Yes" in page
