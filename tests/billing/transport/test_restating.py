"""Settled months and charges for overuse, when facts are put right."""

from accounts.models import Read
from accounts.operations.corrections import restate_accounts
from billing.bills.models import OneOffCharge
from billing.bills.operations.restating import cancel_bills
from billing.bills.operations.undoing import undo_run
from billing.transport.models import Curtailed
from billing.transport.operations import curtailing, days
from tests.billing.transport.steps import enter_days, settle
from tests.office import D, day


def restate(office, when, since=None):
    account_ids = office.utility.accounts.values_list("pk", flat=True)
    return restate_accounts(utility=office.utility, account_ids=account_ids, day=day(when), since=since and day(since))


def test_a_settled_month_survives_restating_and_an_undone_run(april):
    for number, therms in (("a1", 3000), ("a2", 600), ("b1", 6000)):
        april.read("2024-05-01", therms, f"M{number}")
    run = april.bill("2024-05-02")
    settle(april, "2024-04-01", "2024-05-03")
    enter_days(april.a, "2024-04-10", delivered=120)
    settlement = settle(april, "2024-04-01", "2024-05-04")
    entry_count = april.utility.entries.count()
    suppliers_ledger = april.ledger(april.a.account.number)

    assert restate(april, "2024-05-06", since="2024-01-01").blocked == {}
    assert april.utility.entries.count() == entry_count

    undo_run(run=run, reason="Wrong factor", day=day("2024-05-06"))
    april.bill("2024-05-07")
    assert settle(april, "2024-04-01", "2024-05-08") == settlement
    assert april.ledger(april.a.account.number) == suppliers_ledger


def test_settling_again_replaces_a_suppliers_canceled_bill(april):
    settle(april, "2024-04-01", "2024-05-03")
    cancel_bills(april.utility, april.bills(april.a.account.number), day("2024-05-04"), None)
    enter_days(april.a, "2024-04-10", delivered=120)
    settle(april, "2024-04-01", "2024-05-06")
    assert april.balance(april.a.account.number) == D("1003.17")


def overused(office):
    """The allowance is 40 therms. February 10 takes 55, which is 15 over at $2.50."""
    office.owe("GS-6K", 3100)
    curtailment = curtailing.plan_curtailment(
        utility=office.utility, starts=day("2024-02-10"), shortfall=D(60), reason="Cold"
    )
    curtailing.order_curtailment(curtailment=curtailment, day=day("2024-02-09"))
    curtailment.refresh_from_db()
    for when, reading in (("2024-02-10", 4000), ("2024-02-11", 4055), ("2024-03-01", 6000)):
        office.read(when, reading)
    office.load("index_prices", "day,index,transport\n2024-02-10,0.21,0.06")
    return curtailing.charge_overuse(curtailment=curtailment)


def test_a_billed_charge_for_overuse_is_replaced_and_not_rewritten(fcg):
    curtailment = overused(fcg)
    fcg.bill("2024-03-05")
    days.record_price(utility=fcg.utility, day=day("2024-02-10"), index_price=D("0.30"), transport=D("0.06"))
    for _ in range(2):
        curtailing.charge_overuse(curtailment=curtailment)
    assert [str(charge.amount) for charge in OneOffCharge.objects.order_by("id")] == ["37.50", "45.90"]

    restate(fcg, "2024-03-10")
    fcg.read("2024-04-01", 7000)
    fcg.bill("2024-04-05")
    assert "unauthorized" not in fcg.lines(bill=-2)
    assert fcg.lines()["unauthorized"] == "45.90"  # 15 × (10 × 0.30 + 0.06)


def test_overuse_that_is_corrected_away_is_not_charged(fcg):
    curtailment = overused(fcg)
    Read.objects.filter(date="2024-02-11").update(reading=4035)
    curtailing.charge_overuse(curtailment=curtailment)
    fcg.bill("2024-03-05")
    assert "unauthorized" not in fcg.lines()
    assert Curtailed.objects.get().overused == 0
