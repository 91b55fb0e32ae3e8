"""A clerk's work, done through the admin's forms."""

import pytest

from accounts.models import Account, Cycle
from billing.bills.models import Bill
from tariffs.models import RateChange, Utility
from tests.pages import submit, text_of
from utilitybo.admin.links import admin_url, list_url


@pytest.fixture(autouse=True)
def _today(time_machine):
    time_machine.move_to("2025-12-03 12:00-05:00")


def test_from_a_new_account_to_its_first_bill(okaloosa, browser):
    clerk = browser("Billing")
    Cycle.objects.create(utility=okaloosa.utility, code="1", read_day=1)
    submit(
        clerk,
        list_url(Account, "open", schedule=okaloosa.utility.schedules.get(code="RES").pk),
        **{"name": "Ada Sample", "address": "1 Example Street", "city": "Sampleton", "state": "fl", "zip": "00000"},
        **{"starts": "2025-11-01", "cycle": Cycle.objects.get().pk, "meter": "G1", "reading": 0},
    )
    account = okaloosa.account("1001")
    assert "The read is accepted" in submit(clerk, admin_url(account, "enter_read"), day="2025-12-01", reading=100)
    assert "Bills it would issue 1" in submit(clerk, "/admin/bills/billrun/start/", dry_run=True)
    assert "Charges $186.53" in submit(clerk, "/admin/bills/billrun/start/")
    assert "100.00 therms × $1.21530 $121.53" in text_of(clerk.get(admin_url(Bill.objects.get())))
    assert "No bill is due" in submit(clerk, admin_url(account, "bill_now"))


@pytest.mark.parametrize("text", ["1", "m1", "1-001", "ada example", "(850) 555-0142", "8505550142"])
def test_one_box_finds_an_account(okaloosa, browser, text):
    okaloosa.open("RES", "2025-11-01", name="Ada Sample", phone="850.555.0142")
    okaloosa.open("RES", "2025-11-01", "2")
    okaloosa.read("2025-12-01", 1)
    okaloosa.bill("2025-12-02")
    found = browser("Customer service").get(list_url(Account, q=text)).context["cl"].result_list
    assert [account.number for account in found] == ["1"]


def test_a_rider_is_entered_for_all_schedules_at_once_and_approved_by_another(fcg, browser):
    analyst, url = browser("Rates"), admin_url(fcg.utility.elements.get(code="ECCR"), "enter")
    shown = submit(analyst, url, reason="2026 filing", **{"ECCR_RS-1": "0.3", "ECCR_GS-1": "0.05"})
    assert "RS-1 from Jan 1, 2026 $0.10000 $0.30000" in shown
    approve = admin_url(RateChange.objects.first(), "approve")
    assert "someone else must approve" in submit(analyst, approve)
    assert "The change is approved" in submit(browser("Rates"), approve)


def test_a_quote_shows_its_lines(fcg, browser):
    url = admin_url(fcg.utility.schedules.get(code="RS-100"), "quote")
    # 19.00 + 11.48 + 20 × 1.00 + 2.00 + 0.50
    assert "Total $52.98" in submit(browser("Auditor"), url, therms=20, PGA=1)


def test_every_section_of_rules_can_be_saved_unchanged_or_changed(fcg, browser):
    analyst, url = browser("Rates"), f"{admin_url(fcg.utility, 'rules')}?section="
    for name, _ in fcg.utility.rules:
        assert "The rules are changed" in submit(analyst, url + name)
    assert Utility.objects.get().rules == fcg.utility.rules
    assert "less than or equal to 366" in submit(analyst, url + "billing", due_days=400)
    submit(analyst, url + "billing", due_days=21)
    assert Utility.objects.get().rules.billing.due_days == 21


def test_an_edit_that_would_break_the_tariff_is_refused(okaloosa, browser):
    analyst, url = browser("Rates"), admin_url(okaloosa.utility.elements.get(code="next_350"))
    form = analyst.get(url).context["adminform"].form
    values = {field.name: field.value() for field in form if field.value() not in (None, False)}
    assert "leave a gap" in text_of(analyst.post(url, values | {"up_to": 400}))
    assert analyst.post(url, values | {"name": "Middle block", "months": ""}).status_code == 302


def test_contract_terms_are_hidden_from_those_without_the_permission(fcg, browser, api):
    account = fcg.open("KDS", "2025-11-01", contract_rate="0.12345", commodity_rate="0.5")
    fcg.read("2025-12-01", 100)
    fcg.bill("2025-12-02")
    [bill] = fcg.bills()
    pages = [admin_url(account), admin_url(bill), f"/api/v1/accounts/{account.pk}/", f"/api/v1/bills/{bill.pk}/"]
    for role, allowed in (("Customer service", False), ("Billing", True)):
        client = browser(role)
        assert ["0.12345" in client.get(url).text for url in pages] == [allowed] * 4
        for url in (admin_url(bill, "pdf"), f"/api/v1/bills/{bill.pk}/pdf/"):
            assert client.get(url).status_code == (200 if allowed else 403)


def test_one_month_cannot_be_moved_twice(okaloosa, browser):
    cycle = okaloosa.open("RES", "2025-11-01").cycle
    moves = {f"read_dates-{n}-{name}": f"2026-06-0{n + 2}" for n in range(2) for name in ("month", "date")}
    counts = {"read_dates-TOTAL_FORMS": 2, "read_dates-INITIAL_FORMS": 0}
    assert "duplicate" in text_of(browser("Billing").post(admin_url(cycle), {"read_day": 1} | counts | moves))


def test_a_class_changes_only_with_a_schedule_that_takes_it(okaloosa, browser):
    clerk, account = browser("Billing"), okaloosa.open("RES", "2025-11-01")
    assert "not for that class" in text_of(
        clerk.post(admin_url(account), {"cycle": account.cycle_id, "customer_class": "industrial"})
    )
    small = okaloosa.utility.schedules.get(code="SMALL-COM")
    submit(
        clerk,
        f"{admin_url(account, 'change_agreement')}?schedule={small.pk}",
        customer_class="commercial",
        reason="A shop",
    )
    assert okaloosa.account().customer_class == "commercial"
