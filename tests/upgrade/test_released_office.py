"""People's own scripts call the models, operations and queries that the release's `tests/office.py` calls."""

import inspect
import re
from decimal import Decimal
from pathlib import Path

import pytest

from accounts.operations.meters import NewMeter
from tests.upgrade.release.office import Office


@pytest.fixture
def office(db):
    """A Peoples Gas whose bills are $20 and $1.00 a therm, and whose pipe rider rounds to nothing on these bills."""
    office = Office("pgs").factors("2013-01-01", BTU=1000, PGA="0.70", CRA=0, ECCR=0)
    office.load("factors", "factor,from,value,schedule\ncustomer,2013-01-01,20,RS\ndistribution,2013-01-01,0.30,RS\n")
    yield office
    assert office.differences() == []


def test_an_account_is_opened_read_billed_and_paid(office):
    office.open("RS", "2024-01-01")
    office.use("2024-01-01", 2)
    office.read("2024-03-01", 3)
    office.bill("2024-03-02")
    office.pay("2024-03-04", "40.00")

    assert office.billed("charges") == ["22.00", "21.00"]
    assert office.lines()["customer"] == "20.00"
    assert office.ledger("1", "payment") == [("2024-03-04", "payment", "-40.00")]
    assert office.balance() == Decimal("3.00")
    assert office.books()["131"] == "40.00"
    assert office.holds() == {}


def test_rules_are_changed_and_the_daily_job_runs(office):
    office.rules("payments", smallest_balance=Decimal("0.75"))
    office.owe("RS", therms=2)
    office.daily("2024-02-06")

    assert office.utility.rules.payments.smallest_balance == Decimal("0.75")
    assert office.account().number == "1"
    assert len(office.bills()) == 1


def test_orders_are_scheduled_and_completed(office):
    office.load_rows("accounts", [office.row("RS", "2024-01-01")])
    move_out = office.visit("move_out", "2024-01-20", readings={"M1": 2})
    move_in = office.move_in("RS", "2024-01-22", address="2 Example Street")
    move_in = office.complete(move_in, "2024-01-22", new_meters=[NewMeter("M2", 0)])

    assert move_out.status == "completed"
    assert move_in.status == "completed"


def test_these_tests_call_every_method():
    called = set(re.findall(r"\.(\w+)\(", Path(__file__).read_text("utf-8")))
    methods = {name for name, _ in inspect.getmembers(Office, inspect.isfunction)}
    assert methods - called == {"__init__"}
