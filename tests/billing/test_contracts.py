from datetime import timedelta
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from accounts.operations.opening import end_service
from billing.contracts.amortizing import amortize
from billing.contracts.models import Proposal
from billing.contracts.operations.financing import finance_equipment
from billing.contracts.operations.proposals import accept_proposal, run_due_reviews, run_review
from tests.office import D, day
from utilitybo.admin.links import list_url
from utilitybo.errors import Refusal
from utilitybo.periods import add_months


def review(office, kind, when):
    run_review(utility=office.utility, kind=kind, day=day(when))
    return list(Proposal.objects.filter(kind=kind).order_by("id"))


def summaries(office, kind, when):
    return [proposal.summary for proposal in review(office, kind, when)]


def read_daily(office, starts, days, usual, peaks):
    use = [peaks.get(str(day(starts) + timedelta(n)), usual) for n in range(days)]
    rows = [{"meter": "M1", "date": day(starts) + timedelta(n), "reading": r} for n, r in enumerate(accumulate(use), 1)]
    office.load_rows("reads", rows)


@pytest.mark.parametrize(
    ("monthly", "found"),
    [
        ([8] * 11 + [11], []),
        ([8] * 11 + [12], ["Move from RS-1 to RS-100, on 100 therms a year"]),
        ([50] * 12, ["Move from RS-1 to RS-600, on 600 therms a year"]),
        ([50] * 11, []),
    ],
)
def test_a_whole_years_use_decides_the_schedule(fcg, monthly, found):
    fcg.open("RS-1", "2024-01-01")
    fcg.use("2024-01-01", *monthly)
    fcg.bill("2025-01-02")
    assert summaries(fcg, "reclassification", "2025-01-10") == found
    assert summaries(fcg, "reclassification", "2025-01-20") == found


def test_a_reclassification_leaves_the_running_period_alone(fcg, staff):
    fcg.open("GS-25K", "2024-01-01", dials=6)
    fcg.use("2024-01-01", *[10000] * 11, 15500)
    fcg.bill("2025-01-02")
    [proposal] = review(fcg, "reclassification", "2025-01-10")

    accept_proposal(proposal=proposal, day=day("2025-01-10"), by=staff("Billing"))

    fcg.read("2025-02-06", 135000)
    fcg.read("2025-03-03", 145000)
    fcg.bill("2025-03-04")
    assert [bill.schedule.code for bill in fcg.bills()[-2:]] == ["GS-25K", "GS-120K"]
    assert fcg.lines()["demand"] == "359.50"  # 15,500 ÷ 31 days × 0.719
    with pytest.raises(Refusal, match="already been decided"):
        accept_proposal(proposal=proposal, day=day("2025-01-11"), by=staff("Billing"))


def test_proposals_are_accepted_in_bulk(fcg, browser):
    for number in "12":
        fcg.open("RS-600", "2024-01-01", number)
        fcg.use("2024-01-01", *[10] * 12, meter=f"M{number}")
    fcg.bill("2025-01-02")
    chosen = [proposal.pk for proposal in review(fcg, "reclassification", "2025-01-10")]
    browser("Rates").post(list_url(Proposal), {"action": "accept_selected", "_selected_action": chosen})
    assert [fcg.account(number).agreements.last().schedule.code for number in "12"] == ["RS-100"] * 2


@pytest.mark.parametrize(
    ("peaks", "found"),
    [
        ({"2024-01-05": 650, "2024-01-06": 520}, []),
        ({"2023-06-05": 510, "2024-01-05": 650, "2024-01-06": 520}, ["Raise the DCQ from 500 to 650"]),
        ({"2024-01-05": 450, "2025-04-01": 900}, ["Lower the DCQ from 500 to 450"]),
    ],
)
def test_the_dcq_rises_only_after_three_days_above_it(fcg, peaks, found):
    fcg.open("GS-120K", "2023-06-01", dials=7, dcq=500)
    read_daily(fcg, "2023-06-01", 675, 400, peaks)
    assert summaries(fcg, "demand", "2025-04-10") == found


def test_under_a_year_of_daily_reads_leaves_the_dcq_alone(fcg):
    fcg.open("GS-120K", "2024-06-01", dials=7, dcq=500)
    read_daily(fcg, "2024-06-01", 310, 400, {})
    assert review(fcg, "demand", "2025-04-10") == []


@pytest.mark.parametrize(
    ("floor", "found"), [("", "Lower the MDTQ from 20 to 10"), (15, "Lower the MDTQ from 20 to 15")]
)
def test_without_daily_reads_the_mdtq_is_the_highest_months_average(indiantown, floor, found):
    indiantown.open("TS-3", "2024-01-01", dials=6, mdtq=20, contract_mdtq=floor)
    indiantown.use("2024-01-01", 3100, *[2000] * 11)
    indiantown.bill("2025-01-02")
    assert [each.summary for each in run_due_reviews(utility=indiantown.utility, day=day("2025-01-15"))] == [found]


@pytest.mark.parametrize(
    ("schedule", "terms", "monthly", "amount"),
    [
        ("GS-120K", {"dcq": 500}, 9000, "3400.32"),  # 12,000 × 0.28336
        ("GS-120K", {"dcq": 500}, 10000, None),
        ("NGV-I", {"minimum_annual_therms": 2200, "service_since": "2013-01-01"}, 100, "232.32"),
        ("EDGS", {"companion": "GS-6K", "minimum_annual_therms": 13000, "base_annual_therms": 1200}, 1000, "292.33"),
        ("KDS", {"contract_rate": "0.1", "commodity_rate": "0.5"}, 1000, None),
    ],
)
def test_a_contract_years_shortfall_is_charged(fcg, staff, schedule, terms, monthly, amount):
    fcg.open(schedule, "2024-01-01", dials=6, **terms)
    fcg.use("2024-01-01", *[monthly] * 13)
    fcg.bill("2025-01-02")
    for proposal in review(fcg, "minimum", "2025-01-10"):
        accept_proposal(proposal=proposal, day=day("2025-01-10"), by=staff("Billing"))
    fcg.bill("2025-02-02")
    assert fcg.lines().get("annual_minimum") == amount


@pytest.mark.parametrize(
    ("leaves", "charge"),
    [
        ("2024-05-01", "200.00"),
        ("2024-05-20", "175.00"),
        ("2024-12-15", None),
        ("2025-01-01", None),
        ("2025-02-01", "275.00"),
    ],
)
def test_a_generator_that_leaves_within_its_term_pays_the_remaining_minimums(fcg, leaves, charge):
    account = fcg.open("RSG", "2024-01-01")
    fcg.read("2024-02-01", 0)
    end_service(account=account, day=day(leaves), readings={"M1": 0})
    fcg.bill("2025-03-01")
    assert fcg.lines().get("early_exit") == charge


@given(st.decimals(500, 10**6, places=2), st.decimals(0, "0.2", places=4), st.integers(1, 120))
def test_instalments_are_worth_the_cost(cost, rate, months):
    worth = sum(each.amount / (1 + rate / 12) ** month for month, each in enumerate(amortize(cost, rate, months), 1))
    assert abs(worth - cost) <= D("0.005") * months


def finance(office):
    account = office.open("TS-1", "2024-01-01")
    finance_equipment(
        account=account,
        description="Conversion",
        cost=D(1000),
        cost_of_capital=D("0.12"),
        months=3,
        day=day("2024-01-10"),
    )
    office.use("2024-01-01", 0)
    office.bill("2024-02-02")
    return account


def test_a_conversion_is_recovered_and_then_the_bill_returns_to_the_schedule(indiantown):
    finance(indiantown)
    for month in "345":
        indiantown.bill(f"2024-0{month}-08")
    assert [indiantown.lines(bill=n).get("financing") for n in range(4)] == ["340.02", "340.02", "340.03", None]


def test_leaving_early_puts_the_unrecovered_cost_on_the_final_bill(indiantown):
    end_service(account=finance(indiantown), day=day("2024-02-20"), readings={"M1": 0})
    indiantown.bill("2024-02-21")
    assert indiantown.lines()["financing"] == "669.98"  # 1,000.00 + 10.00 − 340.02


def minimums(office, when):
    return [str(each.amount) for each in run_review(utility=office.utility, kind="minimum", day=day(when))]


def test_a_contract_year_counts_its_own_days_whatever_the_cycle(fcg):
    fcg.open("GS-120K", "2024-01-01", cycle=20, dcq=400, dials=7)
    reads = [add_months(day("2024-01-20"), n) for n in range(13)]
    fcg.load_rows(
        "reads", [{"meter": "M1", "date": on, "reading": 330 * (on - day("2024-01-01")).days} for on in reads]
    )
    fcg.bill("2025-01-25")
    assert minimums(fcg, "2025-01-26") == []  # 366 × 330 is 120,780.


def test_each_short_year_is_proposed_and_can_be_charged_after_the_final_bill(fcg, staff):
    account = fcg.open(
        "KDS", "2024-01-01", contract_rate="0.10", commodity_rate=0, minimum_annual_therms=300000, dials=7
    )
    fcg.use("2024-01-01", *[10000] * 23)
    end_service(account=account, day=day("2026-01-01"), readings={"M1": 240000})
    fcg.bill("2026-01-05")
    assert minimums(fcg, "2026-01-06") == ["18000.00", "18000.00"]
    accept_proposal(proposal=Proposal.objects.first(), day=day("2026-01-07"), by=staff())
    assert fcg.ledger("1", "adjustment") == [("2026-01-07", "adjustment", "18000.00")]


def test_a_final_bill_that_takes_in_a_scheduled_read_leaves_no_month_of_the_term_unpaid(fcg):
    account = fcg.open("RSG", "2024-01-01")
    fcg.use("2024-01-01", 0, 0)
    end_service(account=account, day=day("2024-04-03"), readings={"M1": 0})
    fcg.bill("2024-04-05")
    assert (len(fcg.bills()), fcg.lines()["early_exit"]) == (3, "225.00")
