"""Suppliers, their keys, and who may enroll with them."""

import pytest
from django.utils import timezone
from rest_framework.test import APIClient

from accounts.queries import agreement_on
from billing.transport.models import Enrolment
from billing.transport.operations import suppliers
from billing.transport.pools import mismatches
from tests.billing.transport.steps import add_supplier, charged_lines, settle
from tests.office import D, day
from utilitybo.errors import Refusal
from utilitybo.periods import Period


def test_who_may_enroll(fcg, indiantown):
    with pytest.raises(Refusal, match="commercial and industrial"):
        add_supplier(fcg, "A", "2024-04-01", ("1", "RS-100", 1))
    with pytest.raises(Refusal, match="more than 25,000 therms a year, and the account has 24,820"):
        add_supplier(indiantown, "A", "2024-04-01", ("1", "TS-3", 68))


@pytest.mark.parametrize("by_supplier", [False, True])
def test_peoples_twelve_months_after_a_return_to_sales(pgs, by_supplier):
    first = add_supplier(pgs, "A", "2024-01-01", ("1", "SGS", 5))
    other = add_supplier(pgs, "B", "2024-01-01")
    suppliers.end_enrolment(enrolment=Enrolment.objects.get(), ends=day("2024-06-01"), by_supplier=by_supplier)
    assert agreement_on(pgs.account(), day("2024-06-30")).supply == "company"
    if by_supplier:
        barred = first
        allowed_from = day("2024-07-01")
    else:
        barred = other
        allowed_from = day("2025-06-01")
    with pytest.raises(Refusal, match="wait until 2025-06-01"):
        suppliers.enrol(pool=barred.pools.get(), account=pgs.account(), starts=day("2025-05-31"))
    assert suppliers.enrol(pool=other.pools.get(), account=pgs.account(), starts=allowed_from)


def test_a_suppliers_key_reaches_only_its_own_pool(april):
    settle(april, "2024-04-01", "2024-05-03")
    today = timezone.localdate()
    own = april.a.pools.get().pk
    other = april.b.pools.get().pk
    key = suppliers.issue_supplier_key(supplier=april.a, day=today)
    program = APIClient(headers={"Authorization": f"Bearer {key}"})
    for path, count in (("pools", 1), ("enrolments", 2), ("supplier-statements", 1)):
        assert len(program.get(f"/api/v1/{path}/").json()["results"]) == count
    nomination = {"day": str(today), "nominated": "120", "contract": "FT-1"}
    assert program.post(f"/api/v1/pools/{own}/nominate/", nomination).status_code == 200
    assert program.post(f"/api/v1/pools/{other}/nominate/", nomination).status_code == 404
    assert program.get(f"/api/v1/pools/{own}/month/?month={today}").json()[today.day - 1]["nominated"] == "120.00"
    assert program.post(f"/api/v1/pools/{own}/days/", {"day": str(today), "delivered": "9"}).status_code == 403
    for path in ("accounts", "suppliers", "settlements", "imports"):
        assert program.get(f"/api/v1/{path}/").status_code == 403, path
    own_enrolment = april.account("a1").enrolments.get()
    assert program.post(f"/api/v1/enrolments/{own_enrolment.pk}/adjust/", {"addq": "1"}).status_code == 403
    own_statement = april.a.statements.get()
    assert program.post(f"/api/v1/supplier-statements/{own_statement.pk}/allocate/").status_code == 403
    suppliers.suspend_supplier(supplier=april.a, reason="Insolvent", day=today)
    assert "suspended" in program.post(f"/api/v1/pools/{own}/nominate/", nomination).content.decode()


def test_supply_changes_on_a_read_date_however_late_the_read_comes(fcg):
    pool = add_supplier(fcg, "A", "2024-04-01").pools.get()
    account = fcg.open("GS-6K", "2024-03-01")
    with pytest.raises(Refusal, match="The next is 2024-05-01"):
        suppliers.enrol(pool=pool, account=account, starts=day("2024-04-21"))
    suppliers.enrol(pool=pool, account=account, starts=day("2024-04-01"))
    for when, reading in (("2024-04-04", 900), ("2024-05-01", 1800)):
        fcg.read(when, reading)
    fcg.bill("2024-05-06")
    assert fcg.billed("supply") == ["company", "supplier"]
    assert list(mismatches(fcg.utility, Period.month_of(day("2024-04-01")))) == []


def test_a_suppliers_fee_and_its_customers_addq_decide_its_bill(april):
    suppliers.change_terms(supplier=april.b, administration_fee=D(3))
    suppliers.adjust_enrolment(enrolment=april.account("b1").enrolments.get(), addq=D(220))
    settle(april, "2024-04-01", "2024-05-03")
    charged = charged_lines(april, april.b)
    assert charged["administration"] == "3.00"
    assert "cashout" not in charged  # It delivered 220 therms a day.


def test_a_suspended_supplier_takes_no_customer_until_it_is_reinstated(fcg):
    supplier = add_supplier(fcg, "A", "2024-04-01")
    pool = suppliers.add_pool(supplier=supplier, code="NORTH", area="Brevard")
    with pytest.raises(Refusal, match="no other pool has"):
        suppliers.add_pool(supplier=supplier, code="north")
    account = fcg.open("GS-6K", "2024-04-01")
    suppliers.suspend_supplier(supplier=supplier, reason="No security", day=day("2024-04-01"))
    with pytest.raises(Refusal, match="suspended since 2024-04-01"):
        suppliers.enrol(pool=pool, account=account, starts=day("2024-04-01"))
    suppliers.reinstate_supplier(supplier=supplier)
    assert suppliers.enrol(pool=pool, account=account, starts=day("2024-04-01")).pool == pool
