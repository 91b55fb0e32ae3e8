"""A typed series of figures is read rightly or refused."""

import pytest

from utilitybo.errors import Refusal
from utilitybo.series import split_series


@pytest.mark.parametrize(
    ("typed", "figures"),
    [
        ("5,000, 6,000, 7,000", ["5000", "6000", "7000"]),
        ("900; 1,200,000.50;", ["900", "1200000.50"]),
        ("5000,6000, 7000", ["5000", "6000", "7000"]),
        ("790.00,790.00,0", ["790.00", "790.00", "0"]),
    ],
)
def test_what_can_be_read_in_one_way_is_read(typed, figures):
    assert split_series(typed) == figures


@pytest.mark.parametrize("typed", ["5,000", "5,000,6,000", "12,500,13,500", "120,000,130,000", "1,,2"])
def test_the_rest_is_refused(typed):
    with pytest.raises(Refusal):
        split_series(typed, allows_bare_hundreds=True)


def test_only_a_program_may_part_hundreds_with_bare_commas():
    assert split_series("120,500", allows_bare_hundreds=True) == ["120", "500"]
    with pytest.raises(Refusal, match="one figure or two"):
        split_series("120,500")
