"""Transportation, worked from the admin's forms."""

import pytest
import time_machine

from billing.transport.models import (
    Capacity,
    Curtailment,
    Declaration,
    IndexPrice,
    MonthPrices,
    OffSystemSale,
    PipelineCharge,
    ServicePriority,
    Settlement,
    Supplier,
)
from tests.billing.transport.steps import OFFICE, charged_lines, settle
from tests.office import D, day
from tests.pages import submit
from utilitybo.admin.links import admin_url, list_url


@pytest.fixture
def clerk(fcg, browser):
    with time_machine.travel("2024-06-03 12:00-04:00"):
        yield browser()


def test_a_supplier_is_added_and_its_month_is_entered_and_settled(fcg, clerk):
    submit(clerk, list_url(Supplier, "open"), name="A", month="2024-04-01", term_ends="2025-03-31", **OFFICE)
    supplier = Supplier.objects.get()
    submit(clerk, admin_url(supplier, "terms"), administration_fee="2")
    supplier.refresh_from_db()
    assert supplier.agreement == "No. 1"
    assert supplier.term_ends == day("2025-03-31")

    submit(clerk, admin_url(supplier, "pool"), code="NORTH")
    pool = supplier.pools.get(code="NORTH")
    account = fcg.open("GS-6K", "2024-04-01")
    submit(clerk, admin_url(pool, "enrol"), account=account.pk, starts="2024-04-01")
    submit(clerk, admin_url(account.enrolments.get(), "adjust"), addq="100")
    submit(clerk, admin_url(pool, "enter"), day="2024-04-01", through="2024-04-30", nominated="101", delivered="101")
    assert "April 2024 has no cash-out prices" in submit(clerk, list_url(Settlement, "settle"), month="2024-04-01")
    submit(clerk, list_url(MonthPrices, "enter"), month="2024-04-15", under_price="2", over_price="0.50")
    submit(clerk, list_url(Settlement, "settle"), month="2024-04-01")
    assert charged_lines(fcg, supplier) == {
        "customer": "400.00",
        "customers_served": "6.21",
        "administration": "2.00",
        "cashout": "-15.00",  # 30 therms over, at 0.50.
    }

    assert "End their enrollments first" in submit(clerk, admin_url(supplier, "end"), month="2024-05-01")
    submit(clerk, admin_url(account.enrolments.get(), "end"), ends="2024-06-01")
    submit(clerk, admin_url(supplier, "end"), month="2024-05-01")
    assert Supplier.objects.get().account.ends == day("2024-06-01")


def test_a_supplier_gets_a_key_and_is_suspended_only_once(april, clerk, api):
    assert "it is shown only once" in submit(clerk, admin_url(april.a, "key"))
    assert "Insolvent" in submit(clerk, admin_url(april.a, "suspend"), reason="Insolvent")
    assert "already suspended" in api().post(f"/api/v1/suppliers/{april.a.pk}/suspend/", {"reason": "Again"}).text
    assert "Insolvent" not in submit(clerk, admin_url(april.a, "reinstate"))


def test_what_a_month_is_settled_from_is_entered_and_withdrawn(april, clerk):
    submit(clerk, list_url(IndexPrice, "enter"), day="2024-04-10", index_price="0.35", transport="0.06")
    assert IndexPrice.objects.get().index_price == D("0.35")
    for model, values in (
        (Declaration, {"kind": "excused"}),
        (PipelineCharge, {"description": "Overrun", "amount": "-12", "supplier": april.b.pk}),
        (OffSystemSale, {"supplier": april.b.pk, "therms": "100", "price": "0.45", "cost": "0.40"}),
    ):
        submit(clerk, list_url(model, "enter"), day="2024-04-12", **values)
        submit(clerk, admin_url(model.objects.get(day="2024-04-12"), "withdraw"))
        assert model.objects.get(day="2024-04-12").withdrawn


def test_an_unpaid_statement_shows_its_shares_before_it_is_allocated(april, clerk):
    statement = settle(april, "2024-04-01", "2024-05-03").statements.get(supplier=april.a)
    assert "$1,128.17" in clerk.get(admin_url(statement, "allocate")).text
    submit(clerk, admin_url(statement, "allocate"))
    assert april.balance("a1") == D("1128.17")


def test_capacity_is_entered_and_recalled(april, clerk):
    submit(clerk, list_url(Capacity, "enter"), month="2024-06-01", available="160")
    assert april.b.releases.get().therms == 100  # 200 of the 320 therms a day that are needed.
    submit(clerk, admin_url(april.a.releases.get(), "recall"), reason="Bankruptcy")
    assert april.b.releases.get().therms == 160


def test_a_curtailment_is_planned_ordered_and_charged(april, clerk):
    submit(clerk, list_url(ServicePriority, "enter"), account=april.account("b1").pk, priority="1", reason="A hospital")
    submit(clerk, list_url(Curtailment, "plan"), starts="2024-06-04", shortfall="60", reason="A break")
    curtailment = Curtailment.objects.get()
    assert dict(curtailment.accounts.values_list("account__number", "allowance")) == {"a1": 50, "a2": 10}
    assert "Ordered" in submit(clerk, admin_url(curtailment, "order"))
    assert "Done." in submit(clerk, admin_url(curtailment, "charge"))
