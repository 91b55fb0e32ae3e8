"""What every part of the API shares."""

from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Read
from accounts.operations.opening import change_particulars
from tests.pages import text_of
from utilitybo.admin.links import admin_url


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to("2025-12-10 12:00-05:00")


def test_an_idempotency_key_replays_its_answer_and_refuses_another_body(okaloosa, api):
    program = api("Billing")
    payment = {"account": okaloosa.open("RES", "2025-11-01").pk, "amount": "10.00"}

    def send(**changes):
        return program.post("/api/v1/payments/", payment | changes, HTTP_IDEMPOTENCY_KEY="k1")

    assert send(amount="0").status_code == 422
    first = send()

    again = send()
    assert again.status_code == 201
    assert again.json() == first.json()
    assert again["Idempotent-Replayed"] == "true"

    other = send(amount="11.00")
    assert other.status_code == 409
    assert other.json()["error"]["code"] == "idempotency_key_reused"
    assert okaloosa.balance() == -10


def test_updated_since_finds_what_changed(okaloosa, api, time_machine):
    for number in "123":
        okaloosa.open("RES", "2025-11-01", number)
    time_machine.shift(timedelta(hours=2))
    okaloosa.pay("2025-12-09", 5, "2")
    change_particulars(account=okaloosa.account("3"), paperless=True)
    changed = api().get("/api/v1/accounts/", {"updated_since": "2025-12-10T13:00:00-05:00"}).json()["results"]
    assert [account["number"] for account in changed] == ["2", "3"]


def test_bulk_reads_store_all_or_name_each_bad_one(okaloosa, api):
    okaloosa.open("RES", "2025-11-01")
    program = api("Billing")
    good = [{"meter": "M1", "date": f"2025-12-0{n}", "reading": n} for n in (1, 2)]
    refused = program.post("/api/v1/reads/bulk/", {"utility": "okaloosa", "reads": [*good, good[0] | {"meter": "M9"}]})
    assert refused.json()["error"]["message"] == "Read 3: There is no meter M9."
    assert Read.objects.count() == 1  # The opening read.
    stored = program.post("/api/v1/reads/bulk/", {"utility": "okaloosa", "reads": good}).json()
    assert [read["status"] for read in stored] == ["accepted"] * 2


def test_a_key_for_one_area_cannot_import_or_report_on_another(okaloosa, api):
    program = api(scopes=["accounts:write"])
    upload = {"utility": "okaloosa", "kind": "payments", "file": SimpleUploadedFile("p.csv", b"account,date,amount\n")}
    assert program.post("/api/v1/imports/", upload, format="multipart").status_code == 403
    assert program.get("/api/v1/reports/trial_balance/?utility=okaloosa").status_code == 403


def test_the_change_log_has_who_before_and_after(okaloosa, browser):
    customer = okaloosa.open("RES", "2025-11-01").customer
    browser("Customer service").post(admin_url(customer), {"name": "Ada Sample"})
    change_log = text_of(browser("Auditor").get("/admin/changes/"))
    assert f"staff0 Customer {customer.pk} name Sample Customer 1 Ada Sample" in change_log
