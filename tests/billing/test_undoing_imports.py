"""Taking back an import, and importing the file again."""

import pytest

from accounts.models import Account, Customer, Read
from billing.imports.models import ImportBatch
from billing.imports.undoing.operation import undo_import
from billing.payments.models import Payment
from tariffs.models import Rate
from tests.office import D, day, moment
from tests.pages import correct
from utilitybo.admin.links import admin_url
from utilitybo.errors import Refusal


@pytest.fixture(autouse=True)
def _in_march(time_machine):
    time_machine.move_to(moment("2024-03-01"))


def last_import(kind):
    return ImportBatch.objects.filter(kind=kind, status="imported").latest("id")


def undo(kind, when="2024-03-01", **options):
    return undo_import(batch=last_import(kind), reason="The wrong file", today=day(when), **options)


def test_undoing_reads_brings_back_what_they_replaced_and_rebills(okaloosa, browser, time_machine):
    time_machine.move_to(moment("2026-01-02"))
    okaloosa.open("RES", "2025-11-01")
    okaloosa.read("2025-12-01", 30, type="estimated")
    okaloosa.read("2025-12-01", 90)
    okaloosa.bill("2025-12-02")
    okaloosa.read("2026-01-01", 60)
    wrong = ImportBatch.objects.filter(kind="reads")[1]

    correct(browser("Billing"), admin_url(wrong, "undo"), reason="Another route's")

    assert okaloosa.billed("therms") == ["30.00"]
    assert Read.objects.get(reading=60).status == "accepted"
    with pytest.raises(Refusal, match="this one is undone"):
        undo_import(batch=wrong, reason="Again", today=day("2026-01-02"))


def test_many_accounts_are_held_until_they_are_rebilled(okaloosa, monkeypatch):
    monkeypatch.setattr("billing.imports.undoing.operation.MOST_RESTATED_AT_ONCE", 0)
    okaloosa.owe("RES", starts="2025-11-01")
    undo("reads", "2025-12-06")
    assert "waits for its rebill" in okaloosa.holds()["1"]


@pytest.mark.parametrize("has_manifest", [True, False])
def test_undone_payments_can_be_imported_again(fcg, has_manifest):
    fcg.owe()
    owed = fcg.balance()
    rows = [{"account": number, "date": "2024-02-10", "amount": 10} for number in ("1", "nobody")]
    fcg.load_rows("payments", rows)
    if not has_manifest:
        ImportBatch.objects.update(manifest=None)

    undo("payments")
    assert fcg.balance() == owed
    fcg.load_rows("payments", rows)

    assert fcg.balance() == owed - 10
    assert fcg.differences() == []


def test_an_earlier_versions_import_is_refused_if_its_rows_cannot_be_told(fcg):
    fcg.open("RS-100", "2024-01-01")
    ImportBatch.objects.update(manifest=None)
    with pytest.raises(Refusal, match="kept no record of what it stored"):
        undo("accounts")


@pytest.mark.parametrize("through", ["import", "payment"])
def test_an_undone_return_leaves_no_fee_or_late_charge(fcg, browser, through):
    fcg.owe()
    payment = fcg.pay("2024-02-10", fcg.balance(), reference="4417")
    books = fcg.books()
    fcg.load_rows("returns", [{"reference": "4417", "date": "2024-02-14", "reason": "R01"}])
    fcg.daily("2024-02-28")

    url = admin_url(last_import("returns"), "undo") if through == "import" else admin_url(payment, "undo_return")
    correct(browser("Billing"), url, reason="Another customer's check")

    assert Payment.objects.get().status == "posted"
    assert fcg.books() == books
    assert fcg.differences() == []


def test_undoing_factors_brings_back_the_values_before_them(fcg):
    def values():
        rates = Rate.objects.filter(element__code="BTU", status="approved")
        return list(rates.order_by("starts").values_list("starts", "ends", "value"))

    fcg.factors("2024-01-01", BTU=1010).factors("2024-06-01", BTU=1020)
    before = values()
    rows = [{"factor": "BTU", "from": starts, "value": 1100} for starts in ("2024-02-01", "2024-06-01", "2024-07-01")]
    fcg.load_rows("factors", rows)
    account = fcg.owe()

    undo("factors")

    assert values() == before
    assert Account.objects.get(pk=account.pk).out_of_date.since == day("2024-02-01")


def test_undone_accounts_can_be_imported_again(fcg):
    money = {"opening_balance": 40, "deposit": 90, "deposit_date": "2024-01-01"}
    rows = [fcg.row("RS-100", "2024-01-01", "1"), fcg.row("RS-100", "2024-01-01", "2", **money)]
    fcg.load_rows("accounts", rows)
    books = fcg.books()
    fcg.read("2024-02-01", 20)
    with pytest.raises(Refusal, match=r"such as 1 \(reads\)"):
        undo("accounts")

    undo("reads")
    undo("accounts")
    assert fcg.books() == {}
    assert (Customer.objects.count(), Account.objects.get().was_never_served) == (1, True)

    fcg.load_rows("accounts", rows)
    assert fcg.books() == books
    assert fcg.differences() == []


def test_accounts_that_are_in_use_can_be_kept(fcg, command):
    fcg.load_rows("accounts", [fcg.row("RS-100", "2024-01-01", number) for number in "12"])
    fcg.pay("2024-01-05", 10)
    said = command("undo_import", last_import("accounts").pk, "--reason", "A trial", "--keep-used")
    assert "1 (payments or charges)" in said
    assert Account.objects.get().number == "1"


def test_undone_balances_and_advances_can_be_imported_again(fcg):
    fcg.open("RS-100", "2024-01-01")
    advance = {"project": "Oak", "applicant": "A", "address": "B", "in_service": "2023-01-01", "as_of": "2024-01-01"}
    for amount in (820, 280, 82):
        assert fcg.books() == {}
        fcg.load_rows("balances", [{"account": "1", "amount": amount, "due": "2023-12-20"}])
        fcg.load_rows("advances", [advance | {"advance": amount}])
        assert fcg.balance() == amount
        undo("balances")
        undo("advances")
    assert fcg.differences() == []


def test_figures_that_an_import_overwrote_come_back(fcg):
    for figure in ("0.30", "0.90"):
        fcg.load_rows("old_bills", [{"account": "1", "to": "2024-02-01", "charges": figure}])
        fcg.load_rows("index_prices", [{"day": "2024-02-01", "index_price": figure, "transport": 0}])
    for left in ([D("0.30")], []):
        undo("old_bills")
        undo("index_prices")
        assert [bill.charges for bill in fcg.utility.old_bills.all()] == left
        assert [price.index_price for price in fcg.utility.index_prices.all()] == left


def test_usage_and_degree_days_are_deleted(fcg, api):
    account = fcg.open("RS-100", "2024-01-01")
    fcg.load_rows("usage", [{"meter": "M1", "from": "2023-11-01", "to": "2023-12-01", "therms": 20}])
    fcg.load_rows("degree_days", [{"month": "2024-01-01", "actual": 200, "normal": 240}])
    url = f"/api/v1/imports/{last_import('usage').pk}/undo/"

    assert api("Rates").post(url, {"reason": "Wrong"}).status_code == 403
    assert api("Billing").post(url, {"reason": "Wrong"}).json()["status"] == "undone"
    undo("degree_days")

    assert not account.past_usage.exists()
    assert not fcg.utility.degree_days.exists()


def test_an_old_bill_that_is_given_twice_is_a_bad_row_however_far_apart(fcg, settings):
    settings.BATCH_SIZE = 1
    with pytest.raises(Refusal, match="two bills"):
        fcg.load_rows("old_bills", [{"account": "1", "to": "2024-02-01", "charges": charges} for charges in (10, 20)])
