"""The customers' portal, and the staff's side of it."""

import re
from datetime import timedelta
from unittest import mock

import pytest
from django.core import mail
from django.test import Client

from accounts.operations.opening import end_service
from billing.banking.operations.authorizing import set_up_bank
from billing.bills.documents import render_bill
from billing.portal.models import Access, ServiceRequest
from billing.portal.operations.access import invite, renew_code, withdraw_access
from billing.portal.operations.requests import accept_request
from tariffs.models import Utility
from tests.office import day
from tests.pages import pdf_pages, submit, text_of
from utilitybo.admin.links import admin_url
from utilitybo.jobs.mail import send_queued_mail
from utilitybo.models import User

PASSWORD = "a long sample phrase"


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to("2026-01-01 12:00-05:00")


@pytest.fixture
def office(okaloosa):
    for number in "12":
        okaloosa.open("RES", "2025-11-01", number)
        okaloosa.read("2025-12-01", 100, meter=f"M{number}")
    okaloosa.bill("2025-12-02")
    return okaloosa


@pytest.fixture
def home(office, client):
    client.post(invite(account=office.account(), email="Ada@customers.example"), {"password": PASSWORD})
    mail.outbox.clear()
    return f"/portal/accounts/{office.account().pk}/"


def last_link():
    return re.search(r"http://\S+", mail.outbox[-1].body)[0]


def addresses(bill):
    return [f"/portal/accounts/{bill.account_id}/", f"/portal/bills/{bill.pk}/", f"/portal/bills/{bill.pk}.pdf"]


def test_the_code_on_a_bill_signs_a_customer_up_once(office, client):
    code = re.search(r"code is (\w+)", pdf_pages(render_bill(office.bills()[0]))[0])[1]
    given = {"number": "1", "code": code.lower(), "email": "ada@customers.example"}
    assert "do not match" in text_of(client.post("/portal/sign-up/", given | {"number": "2"}))
    client.post("/portal/sign-up/", given)
    assert "too short" in text_of(client.post(last_link(), {"password": "short"}))
    assert "You owe $186.53" in text_of(client.post(last_link(), {"password": PASSWORD}, follow=True))
    assert Client().get(last_link()).status_code == 404
    assert "has been used" in text_of(Client().post("/portal/sign-up/", given))


def test_guessing_at_one_account_or_login_does_not_lock_out_the_office(office, home):
    for url, wrong, other in (
        ("/portal/sign-up/", {"number": "2", "code": "X", "email": "x@customers.example"}, {"number": "3"}),
        ("/portal/reset/", {"email": "x@customers.example"}, {"email": "y@customers.example"}),
    ):
        assert [Client().post(url, wrong).status_code for _ in range(7)][-1] == 429
        assert Client().post(url, wrong | other).status_code != 429
    tries = [text_of(Client().post("/portal/sign-in/", {"login": "x", "password": "no"})) for _ in range(7)]
    assert "Too many failed login attempts" in tries[-1]
    assert (
        Client().post("/portal/sign-in/", {"login": "ADA@customers.example", "password": PASSWORD}).status_code == 302
    )


def test_a_forgotten_password_is_reset_by_mail(home):
    other = Client()
    other.post("/portal/reset/", {"email": "ada@customers.example"})
    other.post(other.get(last_link()).url, {"password1": "another long phrase", "password2": "another long phrase"})
    assert User.objects.get(email="ada@customers.example").check_password("another long phrase")


def test_the_screen_the_pdf_and_the_csv_show_the_same_total(office, client, home):
    _, page, pdf = addresses(office.bills()[0])
    assert "Total new charges $186.53" in text_of(client.get(page))
    assert "Total new charges $186.53" in pdf_pages(client.get(pdf).content)[0]
    assert b"100.00,no,186.53" in client.get(f"{home}bills.csv").getvalue()


def test_a_later_occupant_sees_nothing_of_an_earlier_one(office, client, home):
    end_service(account=office.account(), day=day("2025-12-20"), readings={"M1": 120})
    later = office.open("RES", "2025-12-20", "3", address="1 Example Street", meter="M1", start_read=120)
    other = Client()
    other.post(invite(account=later, email="bo@customers.example"), {"password": PASSWORD})
    assert later.premise == office.account().premise
    assert [other.get(url).status_code for url in addresses(office.bills()[0])] == [404] * 3
    assert "You have no bill yet" in text_of(other.get("/portal/", follow=True))


def test_a_named_person_may_look_but_not_decide_and_goes_with_the_holder(office, client, home):
    client.post(f"{home}people/", {"email": "cy@customers.example"})
    guest = Client()
    guest.post(last_link(), {"password": PASSWORD})
    assert [guest.get(home + page).status_code for page in ("", "read/", "stop/", "people/")] == [200, 200, 403, 403]
    withdraw_access(access=Access.objects.get(holder=True))
    assert client.get(home).status_code == 404
    assert guest.get(home).status_code == 404


def test_a_customers_read_makes_a_paperless_bill_that_is_mailed_once_though_the_server_fails(
    office, client, home, time_machine
):
    client.post(f"{home}settings/", {"paperless": "on"})
    client.post(f"{home}read/", {"meter": "M1", "reading": 110})
    with mock.patch("utilitybo.jobs.mail.send_mail", side_effect=OSError("No server")):
        office.bill("2026-01-01")
    time_machine.shift(timedelta(minutes=2))
    for _ in range(2):
        office.bill("2026-01-01")
        send_queued_mail()
    [message] = mail.outbox
    assert "$218.68" in message.body  # 186.53 + 15.00 + 12.15 + 5.00.
    assert "read by you" in text_of(client.get(last_link()))


def test_a_request_to_stop_becomes_an_order(office, client, home, staff):
    assert "from today" in text_of(client.post(f"{home}stop/", {"day": "2025-12-31"}))
    client.post(f"{home}stop/", {"day": "2026-01-15", "address": "9 New Road\nElsewhere, FL 00000"})
    order = accept_request(request=ServiceRequest.objects.get(), by=staff()).order
    assert order.kind == "move_out"
    assert order.scheduled_on == day("2026-01-15")
    assert office.account().mailing_lines[0] == "9 New Road"
    assert "We will stop your gas service on Jan 15, 2026" in mail.outbox[0].body


def test_spanish_is_only_where_the_utility_offers_it(office, client, home):
    client.post("/portal/language/", {"language": "es"})
    assert "You owe" in text_of(client.get(home))
    Utility.objects.update(spanish=True)
    office.utility.refresh_from_db()
    client.post(f"{home}settings/", {"language": "es"})
    office.read("2026-01-01", 110)
    office.bill("2026-01-01")
    assert "Usted debe" in text_of(client.get(home))
    printed = pdf_pages(render_bill(office.bills()[1]))[0]
    assert "Cargo al cliente" in printed
    assert "10.00 termias × $1.21530" in printed


def sign_up(code):
    return Client().post("/portal/sign-up/", {"number": "1", "code": code, "email": "ada@customers.example"})


def test_a_new_code_ends_the_old_one_and_its_links_but_not_a_clerks_invitation(office, staff):
    old_code = office.account().sign_up_code
    sign_up(old_code)
    link_from_old_code = last_link()
    link_from_clerk = invite(account=office.account(), email="bo@customers.example", by=staff())

    new_code = renew_code(account=office.account()).sign_up_code

    assert "do not match" in text_of(sign_up(old_code))
    assert Client().get(link_from_old_code).status_code == 404
    assert Client().get(link_from_clerk).status_code == 200
    assert sign_up(new_code).status_code == 302


def test_a_clerk_invites_a_guest_and_withdraws_their_access(office, client, browser):
    clerk = browser()
    page = text_of(clerk.post(admin_url(office.account(), "invite"), {"email": "cy@customers.example"}))
    assert "on its way to cy@customers.example" in page
    client.post(last_link(), {"password": PASSWORD})
    access = Access.objects.get()
    assert not access.holder

    submit(clerk, admin_url(access, "withdraw"))

    assert "no account yet" in text_of(client.get("/portal/"))


def test_a_program_invites_the_holder_unless_it_says_otherwise(office, client, api):
    invitation = {"account": office.account().pk, "email": "ada@customers.example"}
    assert api().post("/api/v1/portal-logins/invite/", invitation, format="json").status_code == 204
    client.post(last_link(), {"password": PASSWORD})
    assert Access.objects.get().holder


@pytest.mark.parametrize(
    ("task", "values", "says"),
    [
        ("accept", {"answer": "Be home at noon."}, "We will start your gas service on Jan 15, 2026.\nBe home at noon."),
        ("decline", {"reason": "No main is near."}, "We cannot start your gas service as you asked.\nNo main is near."),
    ],
)
def test_a_request_to_start_is_answered_by_mail_once(okaloosa, client, browser, task, values, says):
    contact = {"name": "Bo Sample", "email": "bo@customers.example", "phone": "555-0100", "address": "9 New Road"}
    client.post("/portal/start/", {"utility": okaloosa.utility.pk, "day": "2026-01-15", **contact})
    clerk = browser()
    url = admin_url(ServiceRequest.objects.get(), task)

    submit(clerk, url, **values)

    assert "has been answered" in text_of(clerk.post(url, values, follow=True))
    [message] = mail.outbox
    assert message.to == ["bo@customers.example"]
    assert says in message.body


def test_the_activity_page_lists_the_newest_first(office, client, home):
    office.pay("2025-12-10", 100)
    page = text_of(client.get(f"{home}activity/"))
    assert page.index("−$100.00 $86.53") < page.index("$186.53 $186.53")


def test_the_budget_page_says_why_a_customer_cannot_join(office, client, home):
    page = text_of(client.get(f"{home}budget/"))
    assert "not offered for this service" in page
    assert "Join the plan" not in page


def test_a_customer_joins_and_leaves_budget_billing(fcg, client):
    account = fcg.open("RS-100", "2025-01-01")
    fcg.use("2025-01-01", *[20] * 12)
    fcg.bill("2026-01-01")
    fcg.pay("2026-01-01", fcg.balance())
    client.post(invite(account=account, email="ada@customers.example"), {"password": PASSWORD})
    home = f"/portal/accounts/{account.pk}/"

    assert "Join the plan" in text_of(client.get(f"{home}budget/"))
    assert "starts with your next bill" in text_of(client.post(f"{home}budget/", follow=True))
    assert "You have left budget billing" in text_of(client.post(f"{home}budget/", follow=True))


def test_a_customer_pays_what_they_owe_and_starts_and_stops_autopay(office, client, home):
    set_up_bank(utility=office.utility, bank_name="Sample", routing="061000146", number="5550001", company_id="1" * 10)
    bank = {"holder": "Ada Sample", "routing": "011000015", "number": "12345", "again": "12345", "agreed": "on"}

    assert "Your payment of $186.53 is on its way" in submit(client, f"{home}pay/", **bank)
    assert "Autopay starts with your next bill" in submit(client, f"{home}autopay/", **bank)
    assert "Autopay has stopped" in submit(client, f"{home}autopay/")
