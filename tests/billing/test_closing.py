"""The month end: its checklist and accruals, and that a closed month stays as it was."""

import pytest
from django.core.management.base import CommandError
from django.db import IntegrityError, transaction

from billing.closing.operations import close_month
from billing.corrections.operations import rebilling
from billing.ledger.models import Closing, Entry
from billing.payments.models import Payment
from billing.payments.operations.receiving import move_payment
from billing.reports.base import Scope
from billing.reports.catalog import MONTH_END, REPORTS
from tests.office import D, day
from tests.pages import submit
from utilitybo.admin.links import list_url


def reports(office, through):
    return {name: list(REPORTS[name].rows(Scope(office.utility, through=day(through)))) for name in MONTH_END}


@pytest.fixture
def office(fcg):
    fcg.factors("2024-01-01", GAS_INDEX=20, SALES_TAX="0.07")
    fcg.open(
        "RS-100", "2024-01-01", jurisdiction="FL", deposit=365, deposit_date="2023-06-01", interest_paid_to="2024-01-01"
    )
    fcg.open("RS-100", "2024-01-01", "2")
    fcg.use("2024-01-01", 20)
    fcg.bill("2024-02-05")
    fcg.load("payments", "account,date,amount\n1,2024-02-10,10\n999,2024-02-11,7")
    return fcg


def test_closing_accrues_and_reverses_and_the_database_keeps_the_month_shut(office):
    closing = close_month(utility=office.utility, month=day("2024-02-01"))
    # 48.98 over 31 days, for February's 29; and 365.00 at 2% for 59 days.
    assert closing.unbilled == D("45.82")
    assert closing.interest == D("1.18")
    assert "173" not in office.books()
    assert close_month(utility=office.utility, month=day("2024-01-01")) == closing
    with pytest.raises(IntegrityError, match="closed"), transaction.atomic():
        Entry.objects.create(utility=office.utility, date=day("2024-02-29"), effective_on=day("2024-02-29"), amount=0)


def test_a_closed_months_reports_stand_through_later_corrections(office):
    close_month(utility=office.utility, month=day("2024-02-01"))
    before = reports(office, "2024-02-29")
    assert before["taxes"] == [{"jurisdiction": "Florida", "tax": "GROSS_RECEIPTS", "base": 40, "amount": 1}]
    assert [list(row.values()) for row in before["aged_receivables"]] == [["1", 0, D("39.98"), 0, 0, 0, D("39.98")]]
    assert [row["account"] for row in before["not_billed"]] == ["2"]

    late = office.pay("2024-02-20", 5)
    move_payment(
        payment=Payment.objects.get(status="suspense"), account=office.account(), reason="Found", day=day("2024-03-02")
    )
    office.daily("2024-03-03")
    office.factors("2024-01-01", PGA="0.70")
    started = rebilling.start_rebill(
        utility=office.utility, since=day("2024-01-01"), reason="Mistyped", day=day("2024-03-04")
    )
    rebilling.confirm_rebill(rebill=started, day=day("2024-03-04"))

    assert late.date == day("2024-02-20")
    assert late.entry.date == day("2024-03-01")
    assert office.ledger("1", "late_charge") == [("2024-03-01", "late_charge", "5.00")]
    assert reports(office, "2024-02-29") == before
    assert [(row["rider"], row["amount"]) for row in reports(office, "2024-03-31")["riders"]] == [
        ("ECCR", 2),
        ("PGA", 14),
        ("SAFE", D("0.50")),
    ]


def test_the_checklist_warns_of_what_is_left_and_closes_nothing(office, api):
    answer = api().get("/api/v1/closed-months/checklist/", {"utility": "fcg", "month": "2024-02-01"})
    left = [step for step in answer.json() if step["remarks"]]
    assert {step["check"]: step["remarks"] for step in left} == {
        "The daily job has reached the month's end.": ["What it has left will post to the next month"],
        "Every account is billed.": ["1 account"],
        "Suspense is empty.": ["1 payment"],
    }
    assert not any(step["blocks"] for step in left)
    assert not Closing.objects.exists()


def test_the_page_closes_a_month_only_when_told_to(office, browser):
    accountant = browser()
    assert "$45.82 of unbilled revenue" in submit(accountant, list_url(Closing, "close"), month="2024-02-10")
    assert not Closing.objects.exists()
    assert "The month is closed" in submit(accountant, list_url(Closing, "close"), month="2024-02-10", lock=True)
    assert Closing.objects.get().through == day("2024-02-29")


def test_a_slip_of_the_year_closes_nothing(office, command):
    with pytest.raises(CommandError, match="November 2062 has not ended"):
        command("close_month", office.utility.code, "2062-11")
