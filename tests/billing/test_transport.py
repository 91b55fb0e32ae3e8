from datetime import date

import pytest
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st
from rest_framework.test import APIClient

from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.queries import agreement_on
from billing.bills.models import OneOffCharge
from billing.letters.writing import letters_pdf
from billing.payments.models import Refund
from billing.transport.balancing import Flow, GasDay, Notice
from billing.transport.models.days import IndexPrice, MonthPrices, PoolDay
from billing.transport.models.months import Release
from billing.transport.models.suppliers import Enrolment
from billing.transport.operations import capacity, curtailing, days, settling, suppliers
from billing.transport.pools import mismatches
from billing.transport.statements import statement_response
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.errors import Refusal
from utilitybo.money import cents
from utilitybo.periods import DAY, Period

OFFICE = {"address": "3 Trading Place", "city": "Sampleton", "state": "FL", "zip": "00000", "agreement": "No. 1"}


def supplier(office, name, month, *customers, **options):
    """Each customer is its number, its schedule and its ADDQ."""
    made = suppliers.add_supplier(utility=office.utility, name=name, month=day(month), **OFFICE, **options)
    for number, schedule, addq in customers:
        terms = {"mdtq": 10} if schedule == "TS-3" else {}
        account = office.open(schedule, month, number, **terms)
        suppliers.enrol(
            pool=made.pools.get(), account=account, starts=day(month), addq=D(addq), annual_therms=D(addq * 365)
        )
    return made


def flow(made, first, last=None, **figures):
    given = {name: D(value) for name, value in figures.items()}
    days.record_days(pool=made.pools.get(), day=day(first), through=last and day(last), **given)


def declare(office, when, kind, **terms):
    days.declare_day(utility=office.utility, day=day(when), kind=kind, today=day(when) - DAY, **terms)


def prices(office, month, under, over, **more):
    days.set_month_prices(utility=office.utility, month=day(month), under_price=D(under), over_price=D(over), **more)


def settle(office, month, when):
    return settling.settle_month(utility=office.utility, month=day(month), day=day(when))


def lines(office, made):
    return {code: amount for code, amount in office.lines(made.account.number).items() if D(amount)}


@pytest.fixture
def april(fcg):
    """A's customers use 120 therms a day, and B's 200. On the 10th, a declared day, A delivers half."""
    fcg.a = supplier(fcg, "A", "2024-04-01", ("a1", "GS-6K", 100), ("a2", "GS-1", 20))
    fcg.b = supplier(fcg, "B", "2024-04-01", ("b1", "GS-25K", 200))
    flow(fcg.a, "2024-04-01", "2024-04-30", nominated=120, delivered=120)
    flow(fcg.a, "2024-04-10", delivered=60)
    flow(fcg.a, "2024-04-20", supplied=10, supply_cost="0.90")
    flow(fcg.b, "2024-04-01", "2024-04-30", nominated=220, delivered=220)
    declare(fcg, "2024-04-10", "daily_balancing")
    fcg.load("index_prices", "day,index,transport\n2024-04-10,0.30,0.06")
    prices(fcg, "2024-04-01", 2, "0.50")
    days.record_pipeline_charge(utility=fcg.utility, day=day("2024-04-30"), description="Pipeline", amount=D(96))
    return fcg


def test_a_month_of_two_florida_city_gas_suppliers(april, staff):
    april.bill("2024-05-02")
    assert april.bills(april.a.account.number) == []  # A supplier's bill waits for its settlement.
    statement = settle(april, "2024-04-01", "2024-05-03").statements.get(supplier=april.a)
    assert lines(april, april.a) == {
        "customer": "400.00",
        "nomination_penalty": "146.88",  # (60 − 12) × (10 × 0.30 + 0.06)
        "daily_imbalance": "20.00",  # B's 20 therms over net it to 40 at 0.50; alone it would be 30.00.
        "customers_served": "12.42",
        "cashout": "100.00",  # 50 therms under, at 1.4%.
        "supply_year": "500.00",
        "supply_day": "50.00",
        "commodity": "9.75",  # 10 × (0.90 + 0.075)
        "pipeline": "36.00",
    }
    # 600 therms over, at 10%: × 0.90 × 0.50.
    assert lines(april, april.b) == {
        "customer": "400.00",
        "customers_served": "6.21",
        "cashout": "-270.00",
        "pipeline": "60.00",
    }
    assert april.books()["191"] == "3.12"
    assert "Apr 10, 2024 120.00 60.00 60.00 120.00 $166.88" in " ".join(
        pdf_pages(statement_response(statement, staff()).content)
    )


def test_what_is_missing_is_named_and_nothing_is_billed(april):
    IndexPrice.objects.all().delete()
    MonthPrices.objects.all().delete()
    assert settle(april, "2024-04-01", "2024-05-03").missing == [
        "There is no index price for 2024-04-10.",
        "April 2024 has no cash-out prices.",
    ]
    PoolDay.objects.filter(pool__supplier=april.b, day__range=("2024-04-03", "2024-04-05")).update(delivered=None)
    assert "has nothing delivered for 2024-04-03 to 2024-04-05" in settle(april, "2024-04-01", "2024-05-03").missing[0]
    assert april.books() == {}


def test_a_corrected_volume_settles_again_by_reversal(april):
    first = settle(april, "2024-04-01", "2024-05-03")
    assert settle(april, "2024-04-01", "2024-05-04") == first
    flow(april.a, "2024-04-10", delivered=120)
    settle(april, "2024-04-01", "2024-05-06")
    # Now 10 therms over, at 0.50.
    assert [amount for _, _, amount in april.ledger(april.a.account.number)] == ["1275.05", "-1275.05", "1003.17"]
    assert len(april.ledger(april.b.account.number)) == 1


def test_an_under_delivery_costs_at_least_the_sales_rate_and_shrinkage_counts(fcg):
    made = supplier(fcg, "A", "2024-04-01", ("a1", "GS-6K", 100))
    flow(made, "2024-04-01", "2024-04-30", nominated=100, delivered=100)
    with pytest.raises(Refusal, match=r"at most 0\.015"):
        prices(fcg, "2024-04-01", "0.40", "0.30", shrinkage=D("0.02"))
    prices(fcg, "2024-04-01", "0.40", "0.30", shrinkage=D("0.01"))
    settle(fcg, "2024-04-01", "2024-05-03")
    assert D(lines(fcg, made)["cashout"]) == cents(30 * (D("0.44046") + D("0.80") + D("0.10")))


def test_unpaid_charges_go_to_those_left_short_but_never_the_penalty(april):
    statement = settle(april, "2024-04-01", "2024-05-03").statements.get(supplier=april.a)
    with pytest.raises(Refusal, match="Nothing is past due"):
        settling.allocate_unpaid(statement=statement, day=day("2024-05-23"))
    settling.allocate_unpaid(statement=statement, day=day("2024-05-24"))
    # GS-1 is served first, and in full.
    assert [april.balance(each) for each in ("a1", "a2", april.a.account.number)] == [D("1128.17"), 0, D("146.88")]


def test_an_off_system_sale_gives_the_pga_half_its_margin_and_the_transaction_charge(fcg):
    buyer = supplier(fcg, "Buyer", "2024-04-01", kind="buyer")
    days.sell_off_system(supplier=buyer, day=day("2024-04-08"), therms=D(10000), price=D("0.45"), cost=D("0.40"))
    settle(fcg, "2024-04-01", "2024-05-03")
    assert fcg.books() == {"142": "4600.00", "191": "-350.00", "483": "-4250.00"}


def test_indiantowns_pool_through_three_months(indiantown):
    office = indiantown
    manager = supplier(office, "Manager", "2024-02-01", kind="pool_manager", administration_fee=D(2))
    shipper = supplier(office, "Shipper", "2024-02-01", ("2", "TS-3", 100))
    office.owe("TS-1", 290, starts="2024-02-01")
    flow(manager, "2024-02-01", "2024-02-29", delivered=9)
    flow(shipper, "2024-02-01", "2024-02-29", delivered=100)
    flow(shipper, "2024-02-12", delivered=120)
    declare(office, "2024-02-10", "non_performance", supplier=manager, cost=D(5))
    declare(office, "2024-02-12", "flow_order", supplier=shipper, tolerance=D("0.05"), pipeline_penalty=D(1))
    days.record_pipeline_charge(utility=office.utility, day=day("2024-02-20"), description="Imbalance", amount=D(100))
    prices(office, "2024-02-01", "0.50", "0.40")
    settle(office, "2024-02-01", "2024-03-06")
    # The account cost 105.00 and took in 42.50. The rest is shared 290 to 2,900.
    assert lines(office, manager) == {
        "non_performance": "6.00",
        "administration": "2.00",
        "cashout": "14.50",
        "balancing_account": "5.68",
    }
    assert lines(office, shipper) == {"flow_order": "30.00", "cashout": "-8.00", "balancing_account": "56.82"}

    for made, therms in ((manager, 10), (shipper, 100)):
        flow(made, "2024-03-01", "2024-04-30", delivered=therms)
    office.pay("2024-03-10", 100)
    prices(office, "2024-03-01", 1, 1)
    settle(office, "2024-03-01", "2024-04-02")
    assert lines(office, manager) == {"administration": "2.00", "remittance": "-100.00"}
    assert Refund.objects.get().amount == D("69.82")

    office.pay("2024-03-20", 50)  # Entered late.
    office.pay("2024-04-05", 80)  # Of which 53.00 completes the 203.00 of gas.
    prices(office, "2024-04-01", 1, 1)
    settle(office, "2024-04-01", "2024-05-02")
    assert lines(office, manager) == {"administration": "2.00", "remittance": "-53.00", "true_up": "-50.00"}


@given(
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 500)), min_size=1, max_size=4),
    st.sampled_from(["daily_balancing", "strict_balancing"]),
)
def test_the_balancing_pool_never_costs_more_than_standing_alone(books, pairs, kind):
    def charged(flows):
        notices = [Notice(date.min, each, None, 0, 0, 0) for each in (kind, "excused")]
        return {
            c.supplier: c.amount
            for c in GasDay(books["fcg"].rules, books["fcg"], date.min, flows, notices, lambda day: D(3)).charges()
        }

    flows = {pk: Flow(received=D(received), consumed=D(consumed)) for pk, (received, consumed) in enumerate(pairs)}
    assert all(amount <= charged({pk: flows[pk]})[pk] for pk, amount in charged(flows).items())


def test_who_may_enrol(fcg, indiantown):
    with pytest.raises(Refusal, match="commercial and industrial"):
        supplier(fcg, "A", "2024-04-01", ("1", "RS-100", 1))
    with pytest.raises(Refusal, match="more than 25,000 therms a year, and the account has 24,820"):
        supplier(indiantown, "A", "2024-04-01", ("1", "TS-3", 68))


@pytest.mark.parametrize("by_supplier", [False, True])
def test_peoples_twelve_months_after_a_return_to_sales(pgs, by_supplier):
    first, other = supplier(pgs, "A", "2024-01-01", ("1", "SGS", 5)), supplier(pgs, "B", "2024-01-01")
    suppliers.end_enrolment(enrolment=Enrolment.objects.get(), ends=day("2024-06-01"), by_supplier=by_supplier)
    assert agreement_on(pgs.account(), day("2024-06-30")).supply == "company"
    with pytest.raises(Refusal, match="wait until 2025-06-01"):
        suppliers.enrol(
            pool=(first if by_supplier else other).pools.get(), account=pgs.account(), starts=day("2025-05-31")
        )
    assert suppliers.enrol(
        pool=other.pools.get(), account=pgs.account(), starts=day("2024-07-01" if by_supplier else "2025-06-01")
    )


def test_a_suppliers_key_reaches_only_its_own_pool(april):
    settle(april, "2024-04-01", "2024-05-03")
    today, own, other = timezone.localdate(), april.a.pools.get().pk, april.b.pools.get().pk
    program = APIClient(
        headers={"Authorization": f"Bearer {suppliers.issue_supplier_key(supplier=april.a, day=today)}"}
    )
    for path, count in (("pools", 1), ("enrolments", 2), ("supplier-statements", 1)):
        assert len(program.get(f"/api/v1/{path}/").json()["results"]) == count
    nomination = {"day": str(today), "nominated": "120", "contract": "FT-1"}
    assert [program.post(f"/api/v1/pools/{pk}/nominate/", nomination).status_code for pk in (own, other)] == [200, 404]
    assert program.get(f"/api/v1/pools/{own}/month/?month={today}").json()[today.day - 1]["nominated"] == "120.00"
    assert program.post(f"/api/v1/pools/{own}/days/", {"day": str(today), "delivered": "9"}).status_code == 403
    assert {
        program.get(f"/api/v1/{path}/").status_code for path in ("accounts", "suppliers", "settlements", "imports")
    } == {403}
    suppliers.suspend_supplier(supplier=april.a, reason="Insolvent", day=today)
    assert "suspended" in program.post(f"/api/v1/pools/{own}/nominate/", nomination).content.decode()


def test_capacity_goes_by_priority_on_the_twentieth_and_is_released_again_on_recall(april):
    big = april.open("GS-120K", "2024-04-01", "big", dcq=500)
    suppliers.enrol(pool=april.b.pools.get(), account=big, starts=day("2024-04-01"), read_daily=True)
    capacity.set_capacity(utility=april.utility, month=day("2024-05-01"), available=D(400), today=day("2024-04-19"))
    assert not Release.objects.exists()
    april.daily("2024-04-20")
    assert dict(Release.objects.values_list("supplier__name", "therms")) == {"A": 120, "B": 280}
    capacity.recall_capacity(release=april.a.releases.get(), reason="Bankruptcy", day=day("2024-05-02"))
    assert april.b.releases.get().therms == 400


def test_okaloosa_curtails_from_the_lowest_priority_and_pro_rata_within_one(okaloosa):
    for number, schedule, therms in (
        ("1", "RES", 30),
        ("2", "SMALL-COM", 300),
        ("3", "SMALL-COM", 900),
        ("4", "SMALL-COM", 600),
        ("5", "SMALL-COM", 150),
    ):
        okaloosa.owe(schedule, therms, number, "2025-11-01")
    for number, priority in (("4", 4), ("5", 1)):
        curtailing.set_priority(account=okaloosa.account(number), priority=priority, reason="By contract")
    planned = curtailing.plan_curtailment(
        utility=okaloosa.utility, starts=day("2026-01-10"), shortfall=D(28), reason="Cold."
    )
    assert dict(planned.accounts.values_list("account__number", "allowance")) == {"4": 0, "2": 8, "3": 24}
    curtailing.order_curtailment(curtailment=planned, day=day("2026-01-09"))
    assert "no more than 8 therms a day" in pdf_pages(letters_pdf(okaloosa.account("2").letters.all()))[0]


def test_use_above_an_allowance_bills_as_unauthorized_once(fcg):
    fcg.owe("GS-6K", 3100)
    planned = curtailing.plan_curtailment(
        utility=fcg.utility, starts=day("2024-02-10"), shortfall=D(60), reason="Cold."
    )
    curtailing.order_curtailment(curtailment=planned, day=day("2024-02-09"))
    planned.refresh_from_db()
    for when, reading in (("2024-02-10", 4000), ("2024-02-11", 4055), ("2024-03-01", 6000)):
        fcg.read(when, reading)
    fcg.load("index_prices", "day,index,transport\n2024-02-10,0.21,0.06")
    for _ in range(2):
        curtailing.charge_overuse(curtailment=planned)
    fcg.bill("2024-03-05")
    assert (fcg.lines()["unauthorized"], OneOffCharge.objects.count()) == ("37.50", 1)  # 15 therms at 2.50.


def test_days_that_were_estimated_are_trued_up_once_in_the_next_month(fcg):
    made = supplier(fcg, "A", "2024-04-01")
    account = fcg.open("GS-6K", "2024-04-01", cycle=15)
    suppliers.enrol(pool=made.pools.get(), account=account, starts=day("2024-04-01"), addq=D(100))
    flow(made, "2024-04-01", "2024-05-31", nominated=100, delivered=100)
    for month, reading, read_on, settled_on in (
        ("04", 1400, "2024-04-15", "2024-05-02"),
        ("05", 7400, "2024-05-15", "2024-06-02"),
    ):
        fcg.read(read_on, reading)
        fcg.bill(read_on)
        prices(fcg, f"2024-{month}-01", 2, 1)
        settle(fcg, f"2024-{month}-01", settled_on)
    # 200 therms a day, not 100, for April's last 16 days and May's first 14: 3,000 × 1.20 × 2.00.
    assert lines(fcg, made)["cashout"] == "7200.00"
    settle(fcg, "2024-04-01", "2024-06-03")
    assert len(fcg.ledger(made.account.number)) == 2


def test_supply_changes_on_a_read_date_however_late_the_read_comes(fcg):
    pool, account = supplier(fcg, "A", "2024-04-01").pools.get(), fcg.open("GS-6K", "2024-03-01")
    with pytest.raises(Refusal, match="The next is 2024-05-01"):
        suppliers.enrol(pool=pool, account=account, starts=day("2024-04-21"))
    suppliers.enrol(pool=pool, account=account, starts=day("2024-04-01"))
    for when, reading in (("2024-04-04", 900), ("2024-05-01", 1800)):
        fcg.read(when, reading)
    fcg.bill("2024-05-06")
    assert fcg.billed("supply") == ["company", "supplier"]
    assert list(mismatches(fcg.utility, Period.month_of(day("2024-04-01")))) == []


def test_a_suppliers_gas_with_no_pool_holds_the_month(april):
    april.open("GS-6K", "2024-04-01", "stray", supply="supplier")
    new = NewAgreement(april.utility.schedules.get(code="GS-25K"))
    assert (
        change_agreement(account=april.account("a1"), starts=day("2024-04-10"), new=new, reason="Grew").supply
        == "supplier"
    )
    assert settle(april, "2024-04-01", "2024-05-03").missing == [
        "Account stray burns a supplier's gas, but is enrolled in no pool."
    ]


def test_a_payment_is_remitted_once_whichever_month_is_settled_again_and_after_the_manager_has_gone(indiantown):
    manager = supplier(indiantown, "Manager", "2024-02-01", kind="pool_manager")
    indiantown.owe("TS-1", 290, starts="2024-02-01")
    flow(manager, "2024-02-01", "2024-03-31", delivered=10)
    flow(manager, "2024-04-01", "2024-04-30", delivered=10)
    suppliers.end_supplier(supplier=manager, month=day("2024-04-01"))
    for month in "2345":
        prices(indiantown, f"2024-0{month}-01", 1, 1)
    settle(indiantown, "2024-02-01", "2024-03-06")
    settle(indiantown, "2024-03-01", "2024-04-02")
    indiantown.pay("2024-03-20", 100)
    settle(indiantown, "2024-04-01", "2024-05-02")
    settle(indiantown, "2024-03-01", "2024-05-03")
    assert indiantown.balance(manager.account.number) == -100
    flow(supplier(indiantown, "Next", "2024-05-01", kind="pool_manager"), "2024-05-01", "2024-05-31", delivered=10)
    indiantown.pay("2024-05-10", 200)
    for _ in range(2):
        settle(indiantown, "2024-05-01", "2024-06-03")
    assert (indiantown.balance(manager.account.number), Refund.objects.get().amount) == (-203, 203)
