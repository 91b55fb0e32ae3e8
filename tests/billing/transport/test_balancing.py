"""One gas day's charges, as pure arithmetic."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.transport.balancing import Flow, GasDay, Notice
from tests.office import D

# The tariffs in `books` are loaded through the database, which is set up only if a test asks for it.
pytestmark = pytest.mark.django_db


@given(
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 500)), min_size=1, max_size=4),
    st.sampled_from(["daily_balancing", "strict_balancing"]),
)
def test_the_balancing_pool_never_costs_more_than_standing_alone(books, pairs, kind):
    book = books["fcg"]
    notices = [
        Notice(day=date.min, kind=declared, supplier=None, tolerance=0, pipeline_penalty=0, cost=0)
        for declared in (kind, "excused")
    ]

    def charged(flows):
        gas_day = GasDay(rules=book.rules, book=book, day=date.min, flows=flows, notices=notices, price=lambda _: D(3))
        return {charge.supplier: charge.amount for charge in gas_day.charges()}

    flows = dict(enumerate(Flow(received=D(received), consumed=D(consumed)) for received, consumed in pairs))
    for supplier_id, pooled in charged(flows).items():
        alone = charged({supplier_id: flows[supplier_id]})[supplier_id]
        assert pooled <= alone


@pytest.mark.parametrize(
    ("received", "shares"),
    [
        # 10 and 30 therms beyond 5% of 100 and 300.
        ((85, 345), {0: 25, 1: 75}),
        ((100, 345), {1: 100}),
        # Both are within it, so they share by use.
        ((101, 300), {0: 25, 1: 75}),
    ],
)
def test_an_alert_days_cost_goes_to_those_beyond_its_tolerance_or_else_by_use(books, received, shares):
    book = books["indiantown"]
    flows = {0: Flow(received=D(received[0]), consumed=D(100)), 1: Flow(received=D(received[1]), consumed=D(300))}
    alert = Notice(day=date.min, kind="alert_day", supplier=None, tolerance=D("0.05"), pipeline_penalty=0, cost=D(100))
    gas_day = GasDay(rules=book.rules, book=book, day=date.min, flows=flows, notices=[alert], price=None)
    assert {charge.supplier: charge.amount for charge in gas_day.charges()} == shares
