import pytest

from billing.portal.operations import grant_access, withdraw_access
from tests.pages import pdf_pages, text_of


@pytest.fixture
def access(okaloosa, client):
    for number in "12":
        okaloosa.open("RES", "2025-11-01", number)
        okaloosa.read("2025-12-01", 100, meter=f"M{number}")
    okaloosa.bill("2025-12-02")
    access, password = grant_access(account=okaloosa.account(), email="Ada@customers.example")
    client.post("/portal/sign-in/", {"username": "ADA@customers.example", "password": password})
    return access


def addresses(bill):
    return [f"/portal/accounts/{bill.account_id}/", f"/portal/bills/{bill.pk}/", f"/portal/bills/{bill.pk}.pdf"]


def test_the_screen_and_the_pdf_show_the_same_total(okaloosa, client, access):
    _, page, pdf = addresses(okaloosa.bills()[0])
    assert "You owe $186.53" in text_of(client.get("/", follow=True))
    assert "Total new charges $186.53" in text_of(client.get(page))
    assert "Total new charges $186.53" in pdf_pages(client.get(pdf).content)[0]


def test_a_customer_sees_nothing_of_another(okaloosa, client, access):
    assert [client.get(url).status_code for url in addresses(okaloosa.bills("2")[0])] == [404] * 3
    assert (client.get("/api/v1/bills/").status_code, client.get("/admin/").status_code) == (403, 302)


def test_access_ends_when_it_is_withdrawn_or_on_signing_out(okaloosa, client, access):
    withdraw_access(access=access)
    assert [client.get(url).status_code for url in addresses(okaloosa.bills()[0])] == [404] * 3
    client.post("/portal/sign-out/")
    assert [client.get(url).status_code for url in addresses(okaloosa.bills()[0])] == [302] * 3
