"""A program's work, done through the API."""

import pytest
from django.core.management import call_command

from utilitybo.models import ApiKey
from utilitybo.operations import revoke_api_key

OPENING = {
    "utility": "okaloosa",
    "new_customer": {"name": "Ada Sample"},
    "new_premise": {"address": "1 Example Street", "city": "Sampleton", "state": "FL", "zip": "00000"},
    "customer_class": "residential",
    "cycle": "1",
    "starts": "2025-11-01",
    "agreement": {"schedule": "RES"},
    "meter": {"number": "G1", "reading": 0},
}


def post(client, path, **data):
    response = client.post(f"/api/v1/{path}/", data)
    assert response.status_code < 300, response.text
    return response.json()


def test_a_program_opens_an_account_reads_it_and_bills_it(okaloosa, api):
    program = api("Billing")
    post(program, "cycles", utility="okaloosa", code="1", read_day=1)
    account = post(program, "accounts", **OPENING)["id"]
    swap = {"old": {"number": "G1", "reading": 60}, "new": {"number": "G2", "reading": 0}}
    post(program, f"accounts/{account}/meters", date="2025-11-20", **swap)
    assert post(program, "reads", utility="okaloosa", meter="G2", date="2025-12-01", reading=40)["status"] == "accepted"

    run = post(program, "runs", utility="okaloosa", date="2025-12-02", make_pdfs=False)

    assert run["status"] == "finished"
    assert run["summary"]["charges"] == "186.53"
    [bill] = program.get(f"/api/v1/bills/?account={account}").json()["results"]
    assert [line["amount"] for line in bill["lines"]] == ["15.00", "121.53", "50.00"]
    assert program.get(f"/api/v1/bills/{bill['id']}/pdf/").content.startswith(b"%PDF")
    assert program.get(f"/api/v1/accounts/{account}/").json()["balance"] == "186.53"


def test_a_program_changes_an_account_notes_it_and_ends_it(okaloosa, api):
    account = okaloosa.open("RES", "2025-11-01", mailing_address="PO Box 1")
    program = api("Billing")
    path = f"accounts/{account.pk}"

    patched = program.patch(f"/api/v1/{path}/", {"paperless": True}).json()
    assert patched["paperless"] is True
    assert patched["mailing_address"] == "PO Box 1"

    shop = {"schedule": "SMALL-COM", "customer_class": "commercial", "starts": "2025-11-10", "reason": "A shop"}
    changed = post(program, f"{path}/agreements", **shop)
    assert [agreement["schedule"] for agreement in changed["agreements"]] == ["RES", "SMALL-COM"]
    assert changed["customer_class"] == "commercial"

    assert post(program, "notes", account=account.pk, date="2025-11-11", text="Has a dog.")["date"] == "2025-11-11"
    assert program.get(f"/api/v1/{path}/required-deposit/?monthly_therms=100").status_code == 200
    assert post(program, f"{path}/end", date="2025-11-20", readings={"M1": 5})["ends"] == "2025-11-20"


def test_a_program_files_an_affidavit_and_changes_it(fcg, api):
    account = fcg.open("GS-1", "2025-11-01")
    program = api()
    filed = post(program, "affidavits", account=account.pk, month="2025-11-15", alternate_fuel="Oil", cost_per_therm=1)
    assert filed["month"] == "2025-11-01"
    program.patch(f"/api/v1/affidavits/{filed['id']}/", {"accepted": False})
    assert account.affidavits.get().accepted is False


def test_a_quote_has_decimals_as_strings(okaloosa, api):
    period = {"starts": "2025-11-01", "ends": "2025-12-01"}
    quote = post(
        api("Auditor"), "quotes", utility="okaloosa", schedule="res", therms=100, settings={"COG": "1"}, **period
    )
    assert quote["total"] == "236.53"
    assert quote["lines"][1]["rate"] == "1.2153"
    assert quote["lines"][1]["source"] == "XIII, Residential"


@pytest.mark.parametrize(
    ("change", "status", "code"),
    [({"cycle": "9"}, 422, "refused"), ({"starts": "soon"}, 400, "invalid"), ({"color": 1}, 400, "invalid")],
)
def test_errors_have_one_shape(okaloosa, api, change, status, code):
    response = api("Billing").post("/api/v1/accounts/", OPENING | change)
    assert response.status_code == status
    assert response.json()["error"]["code"] == code


def test_a_revoked_key_stops_working(api):
    program = api("Auditor")
    assert program.get("/api/v1/accounts/").status_code == 200
    revoke_api_key(key=ApiKey.objects.get())
    assert program.get("/api/v1/accounts/").status_code == 401


@pytest.mark.django_db
def test_the_schema_is_valid_and_open_to_all(client, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert [client.get(url).status_code for url in ("/api/schema/", "/api/docs/", "/healthz")] == [200] * 3


@pytest.mark.parametrize(("path", "status"), [(f"bills/?account={10**30}", 400), ("bills/x/", 404), ("bills/9/", 404)])
def test_a_wrong_address_gets_the_same_shape_of_error(api, path, status):
    response = api("Auditor").get(f"/api/v1/{path}")
    assert response.status_code == status
    assert list(response.json()) == ["error"]
