"""Curtailment, and unauthorized use."""

import pytest

from billing.bills.models import OneOffCharge
from billing.letters.writing import letters_pdf
from billing.transport.operations import curtailing, days
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.errors import Refusal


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
    assert fcg.lines()["unauthorized"] == "37.50"  # 15 therms at 2.50.
    assert OneOffCharge.objects.count() == 1


def test_unauthorized_use_is_charged_by_hand_once_at_ten_times_the_index(fcg):
    account = fcg.open("GS-6K", "2024-01-01")
    with pytest.raises(Refusal, match="no index price"):
        curtailing.charge_unauthorized(account=account, day=day("2024-01-10"), therms=D(20))
    days.record_price(utility=fcg.utility, day=day("2024-01-10"), index_price=D("0.30"), transport=D("0.06"))
    charge = curtailing.charge_unauthorized(account=account, day=day("2024-01-10"), therms=D(20))
    assert charge.amount == D("61.20")  # 20 × (10 × 0.30 + 0.06)
    with pytest.raises(Refusal, match="has been charged"):
        curtailing.charge_unauthorized(account=account, day=day("2024-01-10"), therms=D(20))
