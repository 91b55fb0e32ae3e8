"""Dated class, government standing and jurisdiction, and certificates for days that are billed.

Each month costs $100.00. The county taxes all but households at 7%, and the city taxes everyone at 10%.
"""

import pytest

from accounts.models import Affidavit, Correction, OutOfDate, TaxExemption
from accounts.operations.agreements import NewAgreement, change_agreement, file_certificate
from accounts.operations.classifying import bring_changes_into_force, change_jurisdiction, classify_account
from accounts.operations.corrections import restate_accounts
from accounts.operations.opening import change_particulars, end_service
from accounts.queries import standing_on
from accounts.standing import Standing
from tests.office import D, Office, day
from tests.pages import correct, text_of
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal

TOWN = """
format: 1
utility: {code: town, name: Example Town Gas}
effective: 2024-01-01
rules: {billing: {due_days: 20}}
charges: {customer: {name: Customer charge, kind: customer, per: month}}
factors: {BTU: {name: Heat content, kind: reference, values: 1000}}
schedules:
  ALL: {name: Everyone, classes: [residential, commercial], rates: {customer: 100.00}}
  SHOP: {name: Shops, classes: [commercial], rates: {customer: 200.00}}
  HOME: {name: Homes, classes: [residential], rates: {customer: 50.00}}
jurisdictions: {COUNTY: {name: Example County}, CITY: {name: Example City, within: COUNTY}}
taxes:
  SALES: {name: Sales tax, jurisdiction: COUNTY, applies_to: [customer], exempt: [residential], values: 0.07}
  CITY_TAX: {name: City tax, jurisdiction: CITY, applies_to: [customer], values: 0.10}
"""
TODAY = day("2024-04-10")


@pytest.fixture
def town(db, tmp_path, time_machine):
    """A shop in the county, billed for January, February and March."""
    time_machine.move_to("2024-04-10 15:00Z")
    tariff = tmp_path / "town.yaml"
    tariff.write_text(TOWN)
    office = Office(tariff)
    office.open("ALL", "2024-01-01", jurisdiction="COUNTY", **{"class": "commercial"})
    office.use("2024-01-01", 1, 1, 1)
    office.bill("2024-04-05")
    yield office
    assert office.differences() == []


def classify(office, starts, **changes):
    return classify_account(account=office.account(), starts=day(starts), reason="Seen", today=TODAY, **changes)


def agree(office, code, starts, **options):
    new = NewAgreement(office.utility.schedules.get(code=code))
    return change_agreement(account=office.account(), starts=day(starts), new=new, reason="Asked", **options)


def restated(office):
    restate_accounts(utility=office.utility, account_ids=[office.account().pk], day=TODAY)
    return [bill.charges for bill in office.bills()]


def test_a_clerk_dates_a_change_of_class_and_an_annexation(town, browser):
    clerk = browser("Billing")
    account = town.account()
    _preview, page = correct(
        clerk, admin_url(account, "classify"), starts="2024-02-10", customer_class="residential", reason="Home"
    )
    assert "Residential No Home" in page
    assert town.billed("charges") == ["107.00", "100.00", "100.00"]

    city = town.utility.jurisdictions.get(code="CITY")
    url = admin_url(account.premise, "change_jurisdiction")
    _preview, page = correct(clerk, url, starts="2024-03-10", jurisdiction=city.pk, reason="Annexed")
    assert "Annexed" in page
    assert town.billed("charges") == ["107.00", "100.00", "110.00"]
    correct(clerk, url, starts="2024-03-10", jurisdiction="", reason="Outside the county")
    assert town.billed("charges") == ["107.00", "100.00", "100.00"]
    assert town.account().premise.jurisdiction is None


def test_a_wrong_change_is_put_right_for_the_same_day_and_past_a_later_one(town):
    classify(town, "2024-03-10", customer_class="residential")
    classify(town, "2024-02-10", government=True)
    assert standing_on(town.account(), TODAY) == Standing("residential", government=True)
    classify(town, "2024-02-10", government=False)
    assert not town.account().government
    with pytest.raises(Refusal, match="already classified"):
        classify(town, "2024-02-10", government=False)
    assert restated(town) == [107, 107, 100]

    classify(town, "2024-01-01", customer_class="residential")
    assert restated(town) == [100, 100, 100]
    assert town.account().classifications.count() == 1


def test_a_change_dated_ahead_shows_when_it_comes_due(town):
    classify(town, "2024-05-01", government=True)
    change_jurisdiction(
        premise=town.account().premise, starts=day("2024-05-01"), jurisdiction=None, reason="Out", today=TODAY
    )
    assert not OutOfDate.objects.exists()
    assert not bring_changes_into_force(utility=town.utility, today=day("2024-04-30"))
    assert not town.account().government

    assert bring_changes_into_force(utility=town.utility, today=day("2024-05-01")).total() == 2
    assert town.account().government
    assert town.account().premise.jurisdiction is None


def test_a_past_annexation_marks_each_account_that_was_served_since(town):
    first = end_service(account=town.account(), day=day("2024-04-03"), readings={"M1": 3})
    town.open("ALL", "2024-04-03", "2", meter="M1", start_read=3, address=first.premise.address, jurisdiction="COUNTY")
    city = town.utility.jurisdictions.get(code="CITY")
    change_jurisdiction(premise=first.premise, starts=day("2024-03-10"), jurisdiction=city, reason="In", today=TODAY)
    assert sorted(Correction.objects.values_list("account__number", flat=True)) == ["1", "2"]
    assert OutOfDate.objects.get().account == first


def test_a_class_needs_a_schedule_that_serves_it_and_goes_with_that_schedule(town):
    agree(town, "SHOP", "2024-04-01")
    with pytest.raises(Refusal, match="Change the schedule from 2024-04-01"):
        classify(town, "2024-02-10", customer_class="residential")

    agree(town, "HOME", "2199-01-01", customer_class="residential")
    assert town.account().customer_class == "commercial"
    agree(town, "SHOP", "2024-05-01")
    assert standing_on(town.account(), day("2199-01-01")).customer_class == "commercial"

    agree(town, "HOME", "2024-03-01", customer_class="residential", correcting=True)
    assert OutOfDate.objects.get().holds_billing
    assert restated(town) == [107, 107, 50]


def test_only_those_who_may_grant_an_exemption_change_what_decides_taxes(town, api, browser, staff):
    account = town.account()
    url = f"/api/v1/premises/{account.premise_id}/"
    service = api("Customer service")
    assert service.patch(url, {"jurisdiction": None, "city": "Elsewhere"}, format="json").status_code == 403
    assert town.account().premise.city == "Sampleton"
    assert service.patch(url, {"jurisdiction": "COUNTY", "city": "Elsewhere"}, format="json").status_code == 200
    with pytest.raises(Refusal, match="may grant a tax exemption"):
        agree(town, "ALL", "2024-04-01", customer_class="residential", by=staff("Customer service"))
    clerk = browser("Customer service")
    assert not {"customer_class", "government"} & set(clerk.get(admin_url(account)).context["adminform"].form.fields)
    assert "jurisdiction" not in clerk.get(admin_url(account.premise)).context["adminform"].form.fields

    assert api("Billing").patch(url, {"jurisdiction": "CITY"}, format="json").json()["jurisdiction"] == "CITY"
    assert account.premise.jurisdictions.last().starts == TODAY
    assert not OutOfDate.objects.exists()


def test_a_program_previews_a_change_of_class(town, api):
    body = {"starts": "2024-01-01", "customer_class": "residential", "reason": "A home"}
    url = f"/api/v1/accounts/{town.account().pk}/classify/"
    assert D(api().post(f"{url}?preview=true", body, format="json").json()["change_in_balances"]) == -21
    assert town.account().customer_class == "commercial"


def test_an_exemption_for_billed_days_marks_the_account_when_it_is_filed_and_when_it_is_ended(town, api, browser):
    tax = town.utility.elements.get(code="SALES")
    values = {"account": town.account().pk, "tax": tax.pk, "certificate": "85-1", "starts": "2024-02-10"}
    assert "is out of date" in text_of(browser().post(list_url(TaxExemption, "add"), values, follow=True))
    assert restated(town) == [107, 100, 100]

    url = f"/api/v1/tax-exemptions/{TaxExemption.objects.get().pk}/"
    program = api()
    program.patch(url, {"certificate": "85-2"}, format="json")
    assert Correction.objects.count() == 1
    program.patch(url, {"ends": "2024-03-10", "reason": "Revoked"}, format="json")
    assert OutOfDate.objects.get().since == day("2024-03-10")
    assert restated(town) == [107, 100, 107]


def test_an_affidavit_is_a_correction_only_for_a_billed_month(town):
    for month in ("2024-05-01", "2024-03-01"):
        affidavit = Affidavit(account=town.account(), month=day(month), alternate_fuel="Oil", cost_per_therm=D(1))
        file_certificate(certificate=affidavit)
    assert Correction.objects.get().since == day("2024-03-01")


def test_moving_the_read_day_leaves_old_bills_alone(town):
    town.utility.cycles.update(read_day=20)
    restate_accounts(utility=town.utility, account_ids=[town.account().pk], day=TODAY, since=day("2024-01-01"))
    assert town.billed("number") == ["1-001", "1-002", "1-003"]


def test_moving_the_read_day_leaves_a_closed_accounts_bills_alone(town):
    town.read("2024-05-01", 4)
    end_service(account=town.account(), day=day("2024-05-08"), readings={"M1": 5})
    town.bill("2024-05-10")
    numbers = town.billed("number")
    town.utility.cycles.update(read_day=5)
    restate_accounts(
        utility=town.utility, account_ids=[town.account().pk], day=day("2024-05-11"), since=day("2024-01-01")
    )
    assert town.billed("number") == numbers


def test_the_daily_job_and_an_accounts_particulars_keep_to_the_dates(town, time_machine):
    change_particulars(account=town.account(), government=True)
    assert not standing_on(town.account(), day("2024-04-09")).government
    classify(town, "2024-04-11", government=False)
    time_machine.move_to("2024-04-11 15:00Z")
    assert "1 class change" in town.daily("2024-04-11").summary
    assert not town.account().government


def test_customer_service_moves_no_one_in_without_taxes(town, staff):
    with pytest.raises(Refusal, match="add a premise with no jurisdiction"):
        town.move_in("ALL", "2024-04-12", address="2 Example Street", by=staff("Customer service"))


def test_customer_service_hands_no_government_standing_to_another_customer(town, api):
    account = town.open("ALL", "2024-04-01", "2", jurisdiction="COUNTY", government="yes")
    url = f"/api/v1/accounts/{account.pk}/correct-customer/"
    body = {"name": "Ada Sample", "reason": "Not the county's"}
    refused = api("Customer service").post(url, body, format="json")
    assert "may grant a tax exemption" in refused.json()["error"]["message"]
    assert api("Billing").post(url, body, format="json").status_code == 200
