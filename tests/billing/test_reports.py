import io
import json

import pytest
from openpyxl import load_workbook


@pytest.fixture
def report(okaloosa, command):
    """An estimate of 62 therms in January, canceled in February."""
    okaloosa.open("RES", "2025-11-01", service_since="2020-01-01")
    okaloosa.load("usage", "meter,from,to,therms\nM1,2025-10-02,2025-11-01,60\n")
    okaloosa.read("2025-12-01", 60)
    okaloosa.bill("2026-01-07")
    okaloosa.read("2026-02-01", 100)
    okaloosa.bill("2026-02-02")
    return lambda name, *options: json.loads(
        command("report", name, "--utility", "okaloosa", "--format", "json", *options)
    )


def test_bills_are_those_that_were_live_on_the_date(report):
    assert [row["therms"] for row in report("bills")] == ["60.00", "20.00", "20.00"]
    assert [(row["therms"], row["estimated"]) for row in report("bills", "--date", "2026-01-31")][1:] == [
        ("62.00", True)
    ]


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
    assert (sheet["A1"].value, sheet["A2"].value, sheet.max_row) == ("number", "1-001", 4)
