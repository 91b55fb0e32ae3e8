"""A month of two suppliers, ready to settle."""

import pytest

from billing.transport.operations import days
from tests.billing.transport.steps import add_supplier, declare, enter_days, set_prices
from tests.office import D, day


@pytest.fixture
def april(fcg):
    """A's customers use 120 therms a day, and B's 200. On the 10th, a declared day, A delivers half."""
    fcg.a = add_supplier(fcg, "A", "2024-04-01", ("a1", "GS-6K", 100), ("a2", "GS-1", 20))
    fcg.b = add_supplier(fcg, "B", "2024-04-01", ("b1", "GS-25K", 200))
    enter_days(fcg.a, "2024-04-01", "2024-04-30", nominated=120, delivered=120)
    enter_days(fcg.a, "2024-04-10", delivered=60)
    enter_days(fcg.a, "2024-04-20", supplied=10, supply_cost="0.90")
    enter_days(fcg.b, "2024-04-01", "2024-04-30", nominated=220, delivered=220)
    declare(fcg, "2024-04-10", "daily_balancing")
    fcg.load("index_prices", "day,index,transport\n2024-04-10,0.30,0.06")
    set_prices(fcg, "2024-04-01", 2, "0.50")
    days.record_pipeline_charge(utility=fcg.utility, day=day("2024-04-30"), description="Pipeline", amount=D(96))
    return fcg
