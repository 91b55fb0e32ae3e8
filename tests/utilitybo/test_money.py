from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from utilitybo.errors import Refusal
from utilitybo.money import cents, check_amount, dollars, share_out
from utilitybo.periods import Period, add_months

periods = st.lists(st.dates(date(2025, 1, 1), date(2025, 3, 1)), min_size=2, max_size=2, unique=True).map(
    lambda days: Period(*sorted(days))
)


@pytest.mark.parametrize(
    ("exact", "rounded"), [("0.005", "0.01"), ("2.675", "2.68"), ("-0.005", "-0.01"), ("-0.004", "0.00")]
)
def test_halves_round_away_from_zero(exact, rounded):
    assert str(cents(D(exact))) == rounded


def test_a_half_reached_through_thirds_still_rounds_up():
    assert cents(D(1) / 3 * D("0.015")) == D("0.01")


@given(st.decimals(-1000, 1000, places=2), st.lists(st.integers(1, 400), min_size=1, max_size=12))
def test_shares_add_up_and_are_each_within_a_cent(whole, weights):
    shares = share_out(whole, weights)
    assert sum(shares) == whole
    for share, weight in zip(shares, weights, strict=True):
        assert abs(share - whole * weight / sum(weights)) <= D("0.01")


@pytest.mark.parametrize(
    ("amount", "cause"), [("0", "more than zero"), ("-1", "more than zero"), ("1.001", "finer"), ("NaN", "NaN")]
)
def test_an_amount_is_a_positive_number_of_cents(amount, cause):
    with pytest.raises(Refusal, match=cause):
        check_amount(D(amount))


def test_dollars_keep_a_rates_decimals():
    assert dollars(D("-1234.5")) == "-$1,234.50"
    assert dollars(D("0.719000")) == "$0.719"


@given(periods, periods)
def test_an_intersection_holds_the_days_that_both_do(one, other):
    def days(period):
        return set(range(period.start.toordinal(), period.end.toordinal())) if period else set()

    assert days(one.intersection(other)) == days(one) & days(other)
    assert one.overlaps(other) == bool(days(one) & days(other))


def test_a_month_after_the_31st_is_the_next_months_last_day():
    assert add_months(date(2024, 1, 31), 1) == date(2024, 2, 29)
