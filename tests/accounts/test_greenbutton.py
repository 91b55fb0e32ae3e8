"""Green Button feeds, written and read."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given

from accounts.greenbutton import reading, writing
from accounts.models import PastUsage
from billing.bills.greenbutton import green_button_response
from tests.damage import damaged
from tests.office import D, day
from utilitybo.errors import Refusal
from utilitybo.periods import DAY, Period

ZONE = ZoneInfo("America/New_York")
USED = [
    writing.Used(Period(day("2023-10-20"), day("2023-11-20")), D("12.34"), D("30.10")),
    writing.Used(Period(day("2023-11-20"), day("2023-12-19")), D(50), estimated=True),
]


def feed(usage=USED):
    now = datetime(2024, 1, 1, tzinfo=UTC)
    return writing.write(usage, address="gas/1", title="1 <Example> St", now=now, zone=ZONE).decode()


def test_what_is_downloaded_can_be_imported(fcg):
    fcg.open("RS-100", "2024-01-01", service_since="2020-01-01")
    fcg.load("usage", feed(), constants={"meter": "M1"})
    intervals = reading.read(green_button_response(fcg.account()).content, ZONE)
    assert [interval.period for interval in intervals] == [used.period for used in USED]
    assert [interval.quantity for interval in intervals] == [used.therms for used in USED]


@pytest.mark.parametrize(("unit", "power", "therms"), [(119, -1, "50.00"), (42, -3, "17.66"), (169, -2, "500.00")])
def test_units_and_multipliers(fcg, unit, power, therms):
    fcg.open("RS-100", "2024-01-01")
    text = feed(USED[1:]).replace(">169<", f">{unit}<").replace(">-3<", f">{power}<")
    fcg.load("usage", text, constants={"meter": "M1"})
    assert str(PastUsage.objects.get().therms) == therms


def test_daily_readings_are_added_up_by_month():
    days = [day("2023-10-30") + DAY * n for n in range(8)]
    usage = [writing.Used(Period(start, start + DAY), D(2)) for start in days]
    intervals = reading.read(feed(usage).encode(), ZONE)
    assert [(str(interval.period), interval.quantity) for interval in intervals] == [
        ("2023-10-30 to 2023-11-01", 4),
        ("2023-11-01 to 2023-11-07", 12),
    ]


def test_a_refusal_lists_every_cause():
    text = feed([USED[0]] * 2).replace("<uom>169</uom>", "").replace("<kind>1<", "<kind>0<")
    with pytest.raises(Refusal, match=r"electricity, not gas.*no unit.*own start time"):
        reading.read(text.encode(), ZONE)


def test_entities_are_not_expanded():
    with pytest.raises(Refusal, match="XML cannot be read"):
        reading.read(b'<!DOCTYPE feed [<!ENTITY a "b">]><feed>&a;</feed>', ZONE)


@given(damaged(feed()))
def test_a_damaged_feed_is_read_or_refused(text):
    try:
        answer = reading.read(text.encode(), ZONE)
    except Refusal as refusal:
        answer = str(refusal)
    assert answer
