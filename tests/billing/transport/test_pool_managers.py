"""Indiantown's pool manager, and its operational balancing account."""

from billing.payments.models import Refund
from billing.transport.operations import days, suppliers
from tests.billing.transport.steps import add_supplier, charged_lines, declare, enter_days, set_prices, settle
from tests.office import D, day


def test_indiantowns_pool_through_three_months(indiantown):
    office = indiantown
    manager = add_supplier(office, "Manager", "2024-02-01", kind="pool_manager", administration_fee=D(2))
    shipper = add_supplier(office, "Shipper", "2024-02-01", ("2", "TS-3", 100))
    office.owe("TS-1", 290, starts="2024-02-01")
    enter_days(manager, "2024-02-01", "2024-02-29", delivered=9)
    enter_days(shipper, "2024-02-01", "2024-02-29", delivered=100)
    enter_days(shipper, "2024-02-12", delivered=120)
    declare(office, "2024-02-10", "non_performance", supplier=manager, cost=D(5))
    declare(office, "2024-02-12", "flow_order", supplier=shipper, tolerance=D("0.05"), pipeline_penalty=D(1))
    days.record_pipeline_charge(utility=office.utility, day=day("2024-02-20"), description="Imbalance", amount=D(100))
    set_prices(office, "2024-02-01", "0.50", "0.40")
    settle(office, "2024-02-01", "2024-03-06")
    # The account cost 105.00 and took in 42.50. The rest is shared 290 to 2,900.
    assert charged_lines(office, manager) == {
        "non_performance": "6.00",
        "administration": "2.00",
        "cashout": "14.50",
        "balancing_account": "5.68",
    }
    assert charged_lines(office, shipper) == {"flow_order": "30.00", "cashout": "-8.00", "balancing_account": "56.82"}

    enter_days(manager, "2024-03-01", "2024-04-30", delivered=10)
    enter_days(shipper, "2024-03-01", "2024-04-30", delivered=100)
    office.pay("2024-03-10", 100)
    set_prices(office, "2024-03-01", 1, 1)
    settle(office, "2024-03-01", "2024-04-02")
    assert charged_lines(office, manager) == {"administration": "2.00", "remittance": "-100.00"}
    assert Refund.objects.get().amount == D("69.82")

    office.pay("2024-03-20", 50)  # Entered late.
    office.pay("2024-04-05", 80)  # Of which 53.00 completes the 203.00 of gas.
    set_prices(office, "2024-04-01", 1, 1)
    settle(office, "2024-04-01", "2024-05-02")
    assert charged_lines(office, manager) == {"administration": "2.00", "remittance": "-53.00", "true_up": "-50.00"}


def test_a_payment_is_remitted_once_whichever_month_is_settled_again_and_after_the_manager_has_gone(indiantown):
    manager = add_supplier(indiantown, "Manager", "2024-02-01", kind="pool_manager")
    indiantown.owe("TS-1", 290, starts="2024-02-01")
    enter_days(manager, "2024-02-01", "2024-03-31", delivered=10)
    enter_days(manager, "2024-04-01", "2024-04-30", delivered=10)
    suppliers.end_supplier(supplier=manager, month=day("2024-04-01"))
    for month in "2345":
        set_prices(indiantown, f"2024-0{month}-01", 1, 1)
    settle(indiantown, "2024-02-01", "2024-03-06")
    settle(indiantown, "2024-03-01", "2024-04-02")
    indiantown.pay("2024-03-20", 100)
    settle(indiantown, "2024-04-01", "2024-05-02")
    settle(indiantown, "2024-03-01", "2024-05-03")
    assert indiantown.balance(manager.account.number) == -100
    enter_days(
        add_supplier(indiantown, "Next", "2024-05-01", kind="pool_manager"), "2024-05-01", "2024-05-31", delivered=10
    )
    indiantown.pay("2024-05-10", 200)
    for _ in range(2):
        settle(indiantown, "2024-05-01", "2024-06-03")
    assert indiantown.balance(manager.account.number) == -203
    assert Refund.objects.get().amount == 203
