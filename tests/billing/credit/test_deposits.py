import json

import pytest

from billing.arrears.operations.safeguards import record_incident, withdraw_incident
from billing.deposits.models import Deposit, Reassessment
from billing.deposits.operations import guarantees, reviewing, taking
from billing.deposits.queries import expiring, outlook, required
from billing.payments.operations import refunds
from billing.payments.operations.returns import return_payment
from tests.office import D, day
from utilitybo.errors import Refusal

MONEY = ("deposit_interest", "deposit_applied")


def holding(office, schedule="RS-100", amount=365, starts="2024-01-01", **columns):
    return office.open(schedule, starts, deposit=amount, deposit_date=starts, **columns)


def test_the_required_deposit_by_each_tariff(fcg, indiantown, okaloosa):
    today = day("2026-01-10")
    assert required(fcg.open("RS-100", "2026-01-01"), today, D(20)).amount == D("97.96")
    assert required(indiantown.open("TS-1", "2026-01-01"), today, D(40)).amount == D("32.60")  # Without the pool's gas.
    assert required(okaloosa.open("RES", "2026-01-01"), today).amount == D("35.00")
    with pytest.raises(Refusal, match="no bills to go by"):
        required(fcg.account(), today)


def test_florida_city_gas_goes_by_the_premises_own_bills(fcg):
    fcg.owe()
    fcg.read("2024-03-01", 20)  # 19.50
    fcg.bill("2024-03-05")
    following = fcg.open("RS-100", "2024-03-05", "2", address="1 Example Street")
    assert required(following, day("2024-03-06")).working[-1] == ["Deposit", "× 2", "$68.48"]


@pytest.mark.parametrize(("leaves", "interest"), [("2024-06-30", []), ("2024-07-01", ["-3.64"])])
def test_no_interest_is_owed_under_six_months_and_then_it_counts_from_the_first_day(fcg, leaves, interest):
    holding(fcg)
    fcg.read("2024-02-01", 0)
    fcg.visit("move_out", leaves, readings={"M1": 0})
    assert [amount for _, _, amount in fcg.ledger("1", *MONEY)] == [*interest, "-365.00"]


def test_interest_accrues_monthly_and_the_register_agrees_on_any_date(fcg, command):
    holding(fcg)
    fcg.daily("2025-02-10")

    def register(when):
        [row] = json.loads(command("report", "deposits", "--utility=fcg", "--format=json", f"--date={when}"))
        return row["held"], row["accrued"]

    # Two cents a day.
    assert [register(when) for when in ("2024-06-30", "2024-07-31", "2025-01-01")] == [
        ("365.00", "0.00"),
        ("365.00", "4.24"),
        ("365.00", "0.00"),
    ]
    assert fcg.books() == {"142": "-7.32", "186": "365.00", "235": "-365.00", "237": "-0.60", "431": "7.92"}


def test_a_blemish_holds_the_refund_up_for_twelve_months_and_the_page_says_so(fcg):
    holding(fcg)
    return_payment(payment=fcg.pay("2025-06-01", 10), day=day("2025-06-05"))
    fcg.daily("2025-12-02")
    said = outlook(Deposit.objects.get(), day("2025-12-02"))
    assert said == "Blocked by returned check on 2025-06-05. It is due back on 2026-06-05, if nothing more happens."
    fcg.daily("2026-12-01")
    assert fcg.ledger("1", "deposit_applied") == [("2026-06-05", "deposit_applied", "-365.00")]


def test_at_peoples_tampering_never_lapses_unless_it_is_withdrawn(pgs):
    incident = record_incident(account=holding(pgs, "RS"), kind="tampering", day=day("2024-02-01"))
    pgs.daily("2026-06-01")
    assert pgs.ledger("1", "deposit_applied") == []
    withdraw_incident(incident=incident, reason="The wrong meter", day=day("2026-06-02"))
    pgs.daily("2026-06-03")
    assert pgs.ledger("1", "deposit_applied") == [("2025-12-01", "deposit_applied", "-365.00")]


def test_a_business_with_a_bad_record_earns_the_higher_rate_only_at_peoples(fcg, pgs):
    for office, schedule in ((fcg, "GS-1"), (pgs, "SGS")):
        account = holding(office, schedule, **{"class": "commercial"})
        record_incident(account=account, kind="fraud", day=day("2025-06-01"))
        office.daily("2026-01-01")
    # 365 days at 2%; or 334, and 31 at 3%.
    assert [office.ledger()[-1][2] for office in (fcg, pgs)] == ["-7.30", "-7.61"]


def test_a_billed_deposit_is_held_from_when_it_is_paid(indiantown):
    account = indiantown.open("TS-1", "2024-01-01")
    deposit = taking.take_deposit(account=account, day=day("2024-01-02"), billed=True, monthly_therms=D(40))
    assert (deposit.charge.due_on, deposit.received_on) == (day("2024-01-09"), None)
    payment = indiantown.pay("2024-01-08", "32.60")
    assert Deposit.objects.get().receipt.date == day("2024-01-08")
    return_payment(payment=payment, day=day("2024-01-15"))
    assert Deposit.objects.get().received_on is None


def test_a_returned_deposit_check_makes_the_deposit_owed(okaloosa):
    deposit = taking.take_deposit(account=okaloosa.open("RES", "2026-01-01"), day=day("2026-01-01"))
    taking.return_deposit_check(deposit=deposit, day=day("2026-01-06"))
    assert (okaloosa.balance(), "131" in okaloosa.books()) == (60, False)


def test_no_more_than_the_tariff_allows_is_taken_and_none_is_billed_without_notice(fcg):
    options = {"account": fcg.owe(), "day": day("2024-02-10")}
    with pytest.raises(Refusal, match=r"allows \$97.96"):
        taking.take_deposit(amount=D("97.97"), **options)
    with pytest.raises(Refusal, match="30 days' written notice"):
        taking.take_deposit(billed=True, **options)


@pytest.fixture
def a_year(fcg):
    def a_year(deposit):
        holding(fcg, amount=deposit)
        fcg.use("2024-01-01", *[20] * 12)
        fcg.bill("2025-01-01")
        fcg.daily("2025-01-10")
        return reviewing.accept_reassessment(review=Reassessment.objects.get(), day=day("2025-01-10"))

    return a_year


def test_after_twelve_months_an_excess_is_returned(fcg, a_year):
    assert a_year(120).amount == D("-22.04")
    assert fcg.ledger()[-1] == ("2025-01-10", "deposit_applied", "-22.04")


def test_a_shortfall_is_billed_only_when_its_notice_has_run(fcg, a_year):
    assert a_year(80).notice.printed["working"][-1] == ["Already given", "", "$80.00"]
    fcg.daily("2025-02-08")
    assert fcg.ledger("1", "deposit_billed") == []
    fcg.daily("2025-03-01")
    assert fcg.ledger("1", "deposit_billed") == [("2025-02-09", "deposit_billed", "17.96")]


def test_securities_follow_the_tariff_and_warn_before_they_expire(okaloosa):
    options = {"given_by": "Example Bank", "day": day("2026-01-01"), "kind": "letter_of_credit"}
    shop = okaloosa.open("SMALL-COM", "2026-01-01")
    with pytest.raises(Refusal, match="takes cash or reference"):
        guarantees.add_security(account=okaloosa.open("RES", "2026-01-01", "2"), amount=D(500), **options)
    with pytest.raises(Refusal, match=r"more than \$100.00"):
        guarantees.add_security(account=shop, amount=D(100), **options)
    guarantees.add_security(account=shop, amount=D(500), expires_on=day("2026-12-31"), **options)
    assert [expiring(day(when)).count() for when in ("2026-11-30", "2026-12-01")] == [0, 1]


def test_a_guarantor_takes_over_a_closed_accounts_debt(pgs):
    account = pgs.open("RS", "2024-01-01")
    guarantor = pgs.open("RS", "2024-01-01", "2")
    guarantees.add_security(
        account=account, kind="guarantor", given_by="A friend", guarantor=guarantor, day=day("2024-01-01")
    )
    pgs.visit("move_out", "2024-02-01", readings={"M1": 0})
    guarantees.pass_to_guarantor(account=pgs.account(), amount=D(20), day=day("2024-04-01"))
    assert (pgs.balance(), pgs.ledger("2")) == (0, [("2024-04-01", "other_debt", "20.00")])


def test_a_refund_that_came_back_is_listed_as_unclaimed_after_a_year(okaloosa, staff, command):
    account = holding(okaloosa, "RES", 35, "2025-11-01")
    okaloosa.visit("move_out", "2025-12-01", readings={"M1": 0})
    paid = refunds.approve_refund(refund=account.refunds.get(), day=day("2025-12-05"), by=staff())
    refunds.take_back_refund(refund=paid, reason="Undeliverable", day=day("2026-01-05"), by=staff())
    found = [
        json.loads(command("report", "unclaimed", "--utility=okaloosa", "--format=json", f"--date={d}"))
        for d in ("2026-11-30", "2026-12-01")
    ]
    assert [[row["amount"] for row in rows] for rows in found] == [[], ["20.00"]]


def test_an_import_warns_of_a_deposit_with_no_interest_date(fcg):
    row = fcg.row("RS-1", "2024-01-01", deposit=50, deposit_date="2023-01-01", service_since="2023-01-01")
    assert "no interest_paid_to" in fcg.load_rows("accounts", [row]).notes[-1]
    assert (fcg.load_rows("accounts", [row]).stored, Deposit.objects.count()) == (0, 1)


def test_a_deposit_from_an_earlier_system_earns_interest_until_it_goes_back_here(fcg):
    given = {
        "service_since": "2019-01-01",
        "deposit": 200,
        "deposit_date": "2019-01-01",
        "interest_paid_to": "2024-01-01",
    }
    fcg.open("RS-100", "2024-06-01", **given)
    fcg.daily("2024-06-02")
    # 200 × 2% × 152 ÷ 365.
    assert fcg.ledger() == [("2024-06-01", "deposit_interest", "-1.67"), ("2024-06-01", "deposit_applied", "-200.00")]
