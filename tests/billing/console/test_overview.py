"""What staff read first: the home page, the search, an account's page and the change log."""

import pytest

from accounts.models import Account
from accounts.operations.opening import change_particulars
from billing.console.search import search_accounts
from tests.pages import submit, text_of
from utilitybo.admin.links import admin_url


@pytest.fixture
def office(okaloosa, time_machine):
    """One bill of $186.53, of which $100.00 is paid."""
    time_machine.move_to("2025-12-10 12:00-05:00")
    okaloosa.open("RES", "2025-11-01", name="Ada Sample", address="12 Oak Lane", phone="(850) 555-0142")
    okaloosa.read("2025-12-01", 100)
    okaloosa.bill("2025-12-02")
    okaloosa.pay("2025-12-05", 100)
    return okaloosa


def test_the_home_page_counts_waiting_work_and_charts_what_is_owed(office, browser):
    office.load("payments", "account,date,amount\nunknown,2025-12-06,5\n")
    page = text_of(browser().get("/admin/"))
    assert "Payments in suspense 1" in page
    assert "Owed, by days past due 87" in page


@pytest.mark.parametrize("text", ["1", "m1", "850.555.0142", "ada", "oak lane, Sampleton, FL 00000", "sample oak"])
def test_an_account_is_found_by_what_a_caller_can_give(office, text):
    assert list(search_accounts(Account.objects.all(), text)) == [office.account()]


def test_an_accounts_page_shows_its_balance_timeline_and_credit_history(office, browser):
    page = text_of(browser().get(admin_url(office.account())))
    assert "Balance $86.53" in page
    assert "Last bill $186.53" in page
    assert "100 on meter M1" in page
    assert "The credit history is good." in page


def test_the_change_log_shows_a_value_before_and_after(office, browser):
    change_particulars(account=office.account(), paperless=True)
    assert "paperless False True" in submit(browser(), "/admin/changes/")
