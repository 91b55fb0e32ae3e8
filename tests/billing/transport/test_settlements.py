"""Settling a month of Florida City Gas's suppliers, and settling it again."""

import pytest

from accounts.operations.agreements import NewAgreement, change_agreement
from billing.transport.models import IndexPrice, MonthPrices, PoolDay
from billing.transport.operations import days, settling, suppliers
from billing.transport.statements import statement_response
from tests.billing.transport.steps import add_supplier, charged_lines, enter_days, set_prices, settle
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.errors import Refusal
from utilitybo.money import cents


def test_a_month_of_two_florida_city_gas_suppliers(april, staff):
    april.bill("2024-05-02")
    assert april.bills(april.a.account.number) == []  # A supplier's bill waits for its settlement.
    statement = settle(april, "2024-04-01", "2024-05-03").statements.get(supplier=april.a)
    assert charged_lines(april, april.a) == {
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
    assert charged_lines(april, april.b) == {
        "customer": "400.00",
        "customers_served": "6.21",
        "cashout": "-270.00",
        "pipeline": "60.00",
    }
    assert april.books()["191"] == "3.12"
    printed = " ".join(pdf_pages(statement_response(statement, staff()).content))
    assert "Apr 10, 2024 120.00 60.00 60.00 120.00 $166.88" in printed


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
    enter_days(april.a, "2024-04-10", delivered=120)
    settle(april, "2024-04-01", "2024-05-06")
    # Now 10 therms over, at 0.50.
    assert [amount for _, _, amount in april.ledger(april.a.account.number)] == ["1275.05", "-1275.05", "1003.17"]
    assert len(april.ledger(april.b.account.number)) == 1


def test_an_under_delivery_costs_at_least_the_sales_rate_and_shrinkage_counts(fcg):
    supplier = add_supplier(fcg, "A", "2024-04-01", ("a1", "GS-6K", 100))
    enter_days(supplier, "2024-04-01", "2024-04-30", nominated=100, delivered=100)
    with pytest.raises(Refusal, match=r"at most 0\.015"):
        set_prices(fcg, "2024-04-01", "0.40", "0.30", shrinkage=D("0.02"))
    set_prices(fcg, "2024-04-01", "0.40", "0.30", shrinkage=D("0.01"))
    settle(fcg, "2024-04-01", "2024-05-03")
    assert D(charged_lines(fcg, supplier)["cashout"]) == cents(30 * (D("0.44046") + D("0.80") + D("0.10")))


def test_unpaid_charges_go_to_those_left_short_but_never_the_penalty(april):
    statement = settle(april, "2024-04-01", "2024-05-03").statements.get(supplier=april.a)
    with pytest.raises(Refusal, match="Nothing is past due"):
        settling.allocate_unpaid(statement=statement, day=day("2024-05-23"))
    settling.allocate_unpaid(statement=statement, day=day("2024-05-24"))
    # GS-1 is served first, and in full.
    assert april.balance("a2") == 0
    assert april.balance("a1") == D("1128.17")
    assert april.balance(april.a.account.number) == D("146.88")


def test_an_off_system_sale_gives_the_pga_half_its_margin_and_the_transaction_charge(fcg):
    buyer = add_supplier(fcg, "Buyer", "2024-04-01", kind="buyer")
    days.sell_off_system(supplier=buyer, day=day("2024-04-08"), therms=D(10000), price=D("0.45"), cost=D("0.40"))
    settle(fcg, "2024-04-01", "2024-05-03")
    assert fcg.books() == {"142": "4600.00", "191": "-350.00", "483": "-4250.00"}


def test_days_that_were_estimated_are_trued_up_once_in_the_next_month(fcg):
    supplier = add_supplier(fcg, "A", "2024-04-01")
    account = fcg.open("GS-6K", "2024-04-01", cycle=15)
    suppliers.enrol(pool=supplier.pools.get(), account=account, starts=day("2024-04-01"), addq=D(100))
    enter_days(supplier, "2024-04-01", "2024-05-31", nominated=100, delivered=100)
    for month, reading, read_on, settled_on in (
        ("04", 1400, "2024-04-15", "2024-05-02"),
        ("05", 7400, "2024-05-15", "2024-06-02"),
    ):
        fcg.read(read_on, reading)
        fcg.bill(read_on)
        set_prices(fcg, f"2024-{month}-01", 2, 1)
        settle(fcg, f"2024-{month}-01", settled_on)
    # 200 therms a day, not 100, for April's last 16 days and May's first 14: 3,000 × 1.20 × 2.00.
    assert charged_lines(fcg, supplier)["cashout"] == "7200.00"
    settle(fcg, "2024-04-01", "2024-06-03")
    assert len(fcg.ledger(supplier.account.number)) == 2


def test_a_suppliers_gas_with_no_pool_holds_the_month(april):
    april.open("GS-6K", "2024-04-01", "stray", supply="supplier")
    new = NewAgreement(april.utility.schedules.get(code="GS-25K"))
    agreement = change_agreement(account=april.account("a1"), starts=day("2024-04-10"), new=new, reason="Grew")
    assert agreement.supply == "supplier"
    assert settle(april, "2024-04-01", "2024-05-03").missing == [
        "Account stray burns a supplier's gas, but is enrolled in no pool."
    ]


def test_what_is_withdrawn_or_repriced_changes_the_month_when_it_is_settled_again(april):
    settle(april, "2024-04-01", "2024-05-03")
    days.withdraw(record=april.utility.pipeline_charges.get())
    days.withdraw(record=april.utility.declarations.get())
    days.record_price(utility=april.utility, day=day("2024-04-10"), index_price=D("0.40"), transport=D("0.06"))
    settle(april, "2024-04-01", "2024-05-06")
    charged = charged_lines(april, april.a)
    assert not {"pipeline", "daily_imbalance"} & charged.keys()
    assert charged["nomination_penalty"] == "194.88"  # 48 × (10 × 0.40 + 0.06)


def test_a_file_corrects_a_gas_day_but_cannot_give_it_two_figures(fcg):
    pool = add_supplier(fcg, "A", "2024-04-01").pools.get()
    first = day("2024-04-01")
    days.record_days(pool=pool, day=first, nominated=D(100), delivered=D(90))
    rows = [{"pool": pool, "day": first, "delivered": D(therms)} for therms in (95, 95, 96)]
    corrected, repeated, contradicted = days.store_days(utility=fcg.utility, days=rows)
    assert corrected.stored
    assert not repeated.stored
    assert "given twice" in contradicted.problem
    assert list(pool.days.values_list("nominated", "delivered")) == [(100, 95)]
