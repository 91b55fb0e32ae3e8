"""RES is $15.00 a month and $1.2153 a therm, with gas at $0.50."""

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

from accounts.models import Read
from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.operations.reads import correct_read
from billing.bills.documents import render_bill
from billing.corrections.operations import adjusting, rebilling
from billing.corrections.queries import totals_of
from billing.extensions.operations.areas import join_area, open_area
from billing.extensions.queries import amortization_of
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.db import rolled_back
from utilitybo.errors import Refusal


def rebill(office, when, since="2020-01-01"):
    started = rebilling.start_rebill(utility=office.utility, since=day(since), reason="Our mistake", day=day(when))
    return rebilling.confirm_rebill(rebill=started, day=day(when))


def fix_read(when, reading):
    correct_read(read=Read.objects.get(date=when, status="accepted"), reading=reading, reason="Misread")


def test_a_corrected_read_changes_the_two_bills_that_rest_on_it(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.use("2025-11-01", 30, 10, 20)
    okaloosa.bill("2026-02-05")
    with pytest.raises(Refusal, match="lower than"):
        fix_read("2026-01-01", 29)
    fix_read("2025-12-01", 20)

    preview = rebilling.start_rebill(
        utility=okaloosa.utility, since=day("2025-01-01"), reason="Misread", day=day("2026-02-06")
    )
    assert [(str(d.bill.charges), str(d.charges)) for d in preview.differences.all()] == [
        ("66.46", "49.31"),
        ("32.15", "49.31"),
    ]
    assert okaloosa.billed("therms") == ["30.00", "10.00", "20.00"]
    rebilling.confirm_rebill(rebill=preview, day=day("2026-02-06"))
    assert okaloosa.billed("number", "therms") == [("1-004", "20.00"), ("1-005", "20.00"), ("1-003", "20.00")]
    assert "This replaces bill 1-001. Misread" in pdf_pages(render_bill(okaloosa.bills()[0]))[0]


def test_back_billing_stops_at_twelve_months_and_can_be_paid_over_as_long(okaloosa):
    okaloosa.open("RES", "2025-10-01")
    okaloosa.use("2025-10-01", *[10] * 14)
    okaloosa.bill("2026-12-05")
    okaloosa.factors("2025-10-01", COG="0.60")
    done = rebill(okaloosa, "2026-12-10")
    assert totals_of(done) == (12, 2, 12)
    assert rebilling.spread_backbill(difference=done.differences.last(), day=day("2026-12-10")).instalments == 12
    okaloosa.factors("2025-10-01", COG="0.40")
    assert totals_of(rebill(okaloosa, "2026-12-11")) == (14, 0, -26)


def test_late_charges_that_an_overcharge_caused_are_taken_back(pgs):
    pgs.open("RS", "2024-01-01")
    pgs.factors("2024-01-01", PGA="8.00")
    pgs.factors("2024-02-15", PGA="0.80")
    pgs.use("2024-01-01", 100, 100)
    for month in ("02", "03"):
        pgs.bill(f"2024-{month}-05")
        pgs.pay(f"2024-{month}-10", 135)
    pgs.daily("2024-03-31")
    assert len(pgs.ledger("1", "late_charge")) == 2
    pgs.load_rows("factors", [{"factor": "PGA", "from": "2024-01-01", "to": "2024-02-14", "value": "0.80"}])
    rebill(pgs, "2024-04-01")
    assert "487" not in pgs.books()


def test_an_areas_balance_and_credits_follow_a_rebill(fcg):
    area = open_area(
        utility=fcg.utility,
        name="A",
        excess_cost=D(12),
        cost_of_capital=D(0),
        annual_therms=[D(120)],
        in_service_on=day("2024-01-01"),
    )
    join_area(area=area, premises=[fcg.open("RS-100", "2024-01-01").premise], annual_therms=D(1))
    fcg.use("2024-01-01", 150)
    fcg.bill("2024-02-05")
    fix_read("2024-02-01", 50)
    rebill(fcg, "2024-02-06")
    fcg.read("2024-03-01", 60)
    fcg.bill("2024-03-05")
    assert [amount for _, _, amount in fcg.ledger("1", "surcharge_credit")] == ["-3.00", "3.00"]
    assert amortization_of(area)[-1].balance == 6


@given(
    used=st.lists(st.integers(0, 90), min_size=3, max_size=3),
    slip=st.floats(0, 1),
    price=st.integers(1, 150),
    schedule=st.sampled_from(["RS-1", "RS-100"]),
)
@hypothesis_settings(max_examples=6)
def test_billing_wrongly_and_correcting_is_the_same_as_billing_rightly(fcg, used, slip, price, schedule):
    def books(wrongly):
        with rolled_back():
            fcg.factors("2024-01-01", GAS_INDEX="18.50", SALES_TAX="0.07", PGA=D(price) / 100 if wrongly else "0.80")
            account = fcg.open(schedule if wrongly else "RS-100", "2024-01-01", jurisdiction="FL")
            first = int((used[0] + used[1]) * slip) if wrongly else used[0]
            fcg.use("2024-01-01", first, used[0] + used[1] - first, used[2])
            for month in "234":
                fcg.bill(f"2024-0{month}-05")
                fcg.pay(f"2024-0{month}-10", 40)
            if wrongly:
                fix_read("2024-02-01", used[0])
                fcg.factors("2024-01-01", PGA="0.80")
                right = NewAgreement(fcg.utility.schedules.get(code="RS-100"))
                change_agreement(account=account, starts=account.starts, new=right, reason="Wrong", correcting=True)
                rebill(fcg, "2024-04-20")
            assert fcg.differences() == []
            return fcg.balance(), fcg.books()

    assert books(wrongly=True) == books(wrongly=False)


def test_a_large_adjustment_or_many_small_ones_need_a_second_person(okaloosa, staff):
    account = okaloosa.open("RES", "2025-11-01")
    clerk = staff()
    today = day("2025-11-05")
    first, second = (
        adjusting.adjust_account(account=account, amount=D(-60), reason="Leak", day=today, by=clerk) for _ in "12"
    )
    assert (first.status, second.status, okaloosa.balance()) == ("posted", "waiting", -60)
    with pytest.raises(Refusal, match="someone else"):
        adjusting.approve_adjustment(adjustment=second, day=today, by=clerk)
    adjusting.approve_adjustment(adjustment=second, day=today, by=staff())
    assert okaloosa.books() == {"142": "-120.00", "480": "120.00"}


def test_a_bill_that_is_corrected_in_two_steps_leaves_no_late_charge(pgs):
    pgs.factors("2014-01-01", CIBSR=0).open("RS", "2024-01-01")
    pgs.factors("2024-01-01", PGA="8.00").factors("2024-02-15", PGA="0.80")
    pgs.use("2024-01-01", 100, 100)
    for month in ("02", "03"):
        pgs.bill(f"2024-{month}-05")
        pgs.pay(f"2024-{month}-10", 130)
    pgs.daily("2024-03-31")
    for when, value in (("2024-04-01", "1.80"), ("2024-04-02", "0.80")):
        pgs.load_rows("factors", [{"factor": "PGA", "from": "2024-01-01", "to": "2024-02-14", "value": value}])
        rebill(pgs, when)
    assert pgs.balance() == 0
