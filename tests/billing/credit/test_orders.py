import pytest

from accounts.operations.meters import NewMeter
from billing.orders.fees import fee_lines
from billing.orders.models import Order
from tariffs.vocabulary import Visit
from tests.office import D, day
from tests.pages import submit
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal

LATE = {"after_hours": True}


@pytest.mark.parametrize(
    ("utility", "visit", "options", "household", "business"),
    [
        ("fcg", "move_in", {}, 90, 150),
        ("fcg", "move_in", LATE, 110, 200),
        ("fcg", "reconnect", {}, 90, 105),
        ("fcg", "reconnect", LATE, 105, 120),
        ("fcg", "change_of_occupant", LATE, 20, 20),
        ("fcg", "turn_off", LATE, 45, 45),
        ("fcg", "special_read", LATE, 22, 22),
        ("fcg", "collection", {}, 25, 25),
        ("fcg", "failed_trip", {}, 20, 20),
        ("fcg", "move_out", {}, 0, 0),
        ("pgs", "move_in", {"meters": 3}, 80, 135),
        ("pgs", "reconnect", {"meters": 2} | LATE, "127.50", 180),
        ("pgs", "turn_off", {"meters": 2}, 40, 40),
        ("pgs", "change_of_occupant", LATE, 42, 42),
        ("indiantown", "reconnect", LATE, 60, 60),
        ("indiantown", "change_of_occupant", {}, 15, 15),
        ("okaloosa", "reconnect", {"hours": D("1.5")} | LATE, 270, 270),
        ("okaloosa", "change_of_occupant", {}, 65, 65),
        ("okaloosa", "cut_at_main", {}, 200, 200),
    ],
)
def test_fees(books, utility, visit, options, household, business):
    for kind, fee in (("residential", household), ("commercial", business)):
        assert sum(
            line.amount for line in fee_lines(books[utility], Visit(visit), kind, day("2026-01-05"), **options)
        ) == D(fee)


def test_a_change_of_occupant_closes_one_account_and_opens_another_whatever_the_first_owes(pgs):
    old = pgs.owe("RS")
    order = pgs.complete(pgs.move_in("RS", "2024-03-11", leaving=old), "2024-03-11", readings={"M1": 50})
    pgs.read("2024-04-01", 60)
    pgs.bill("2024-04-02")
    assert (pgs.billed("kind")[-1], pgs.lines()["customer"]) == ("final", "10.00")
    assert pgs.lines(order.applicant.opened.number) == {
        "customer": "20.00",
        "distribution": "3.00",
        "PGA": "8.00",
        "CIBSR": "0.02",
        "ACCOUNT_OPENING": "28.00",
    }


def test_a_move_in_stops_at_the_applicants_own_arrears(fcg):
    customer = fcg.owe().customer
    fcg.move_in("GS-1", "2024-03-01", customer, "2 Example Street")  # Another class of service is no ground.
    with pytest.raises(Refusal, match=r"must first pay \$48.98 on account 1"):
        fcg.move_in("RS-1", "2024-03-01", customer, "3 Example Street")


def test_a_returning_household_with_a_good_record_needs_no_deposit(okaloosa):
    customer = okaloosa.open("RES", "2025-11-01", service_since="2024-01-01").customer
    okaloosa.visit("move_out", "2025-12-01", readings={"M1": 0})
    okaloosa.pay("2025-12-02", 15)
    order = okaloosa.complete(
        okaloosa.move_in("RES", "2026-06-01", customer), "2026-06-01", readings={"M1": 0}, deposit="billed"
    )
    assert (order.applicant.opened.securities.get().kind, order.applicant.opened.deposits.count()) == (
        "returning_customer",
        0,
    )


def test_gas_that_is_off_is_not_estimated_and_a_fee_can_be_waived(fcg):
    fcg.owe()
    fcg.visit("turn_off", "2024-02-10", readings={"M1": 26}, waiver_reason="A veteran")
    fcg.bill("2024-04-08")
    fcg.visit("turn_on", "2024-04-15", readings={"M1": 26})
    fcg.read("2024-05-01", 30)
    fcg.bill("2024-05-02")
    assert (fcg.billed("therms"), fcg.lines()["CONNECT"]) == (["20.00", "6.00", "0.00", "4.00"], "90.00")
    assert "TURN_OFF" not in fcg.lines(bill=1) | fcg.lines(bill=2)


def test_work_after_the_final_bill_goes_straight_to_the_account(fcg):
    fcg.open("RS-1", "2024-01-01")
    fcg.visit("move_out", "2024-01-20", readings={"M1": 0})
    fcg.visit("work_at_cost", "2024-01-25", cost=D(240))
    assert fcg.ledger()[-1] == ("2024-01-25", "service_charge", "240.00")


def test_an_order_needs_its_read_and_is_completed_once(fcg):
    fcg.open("RS-1", "2024-01-01")
    with pytest.raises(Refusal, match="reading of meter M1"):
        fcg.visit("special_read", "2024-01-10")
    order = fcg.visit("meter_exchange", "2024-01-10", readings={"M1": 4}, new_meters=[NewMeter("N1", 0)])
    with pytest.raises(Refusal, match="already completed"):
        fcg.complete(order, "2024-01-11")


def test_a_clerk_moves_someone_in_takes_a_payment_and_moves_them_out(okaloosa, browser, time_machine):
    time_machine.move_to("2026-01-20 15:00Z")
    cycle, clerk = okaloosa.utility.cycles.create(code="1", read_day=1), browser("Customer service")
    url = list_url(Order, "move_in", schedule=okaloosa.utility.schedules.get(code="RES").pk)
    place = {"address": "1 Example Street", "city": "Sampleton", "state": "FL", "zip": "00000"}
    assert "Connection fee $75.00" in submit(
        clerk, url, name="Ada Sample", cycle=cycle.pk, starts="2026-01-05", **place
    )
    opened = submit(
        clerk, admin_url(Order.objects.get(), "complete"), at="2026-01-05T10:00", meter="G1", reading=0, deposit="paid"
    )
    assert "It is due back on 2027-01-05" in opened
    account = okaloosa.account("1001")
    assert "In credit $100.00" in submit(clerk, admin_url(account, "pay"), amount=100)
    submit(clerk, admin_url(account, "order"), kind="move_out")
    # 135.00, less 75.00 and 15.00.
    assert "Refund of $45.00" in submit(clerk, admin_url(Order.objects.last(), "complete"), meter_G1=0)


def test_a_program_does_the_same(okaloosa, api, time_machine):
    time_machine.move_to("2026-01-20 15:00Z")
    old, program = okaloosa.open("RES", "2026-01-01", deposit=35), api("Billing")
    party = {"new_customer": {"name": "Ada Sample"}, "customer_class": "residential", "agreement": {"schedule": "RES"}}
    order = program.post(
        "/api/v1/orders/move-in/",
        {"utility": "okaloosa", "leaving": old.pk, "cycle": "1", "starts": "2026-01-20"} | party,
    ).json()
    opened = program.post(
        f"/api/v1/orders/{order['id']}/complete/", {"readings": {"M1": 0}, "deposit": "billed"}
    ).json()["opened"]
    payment = program.post("/api/v1/payments/", {"account": opened, "amount": "40"}).json()
    assert [share["amount"] for share in program.get(f"/api/v1/payments/{payment['id']}/allocation/").json()] == [
        "35.00",
        "5.00",
    ]
    assert program.get(f"/api/v1/accounts/{opened}/shut-off/").json()["why_not"] == ["Nothing is past due."]
    approve = f"/api/v1/refunds/{old.refunds.get().pk}/approve/"
    assert (program.post(approve).status_code, api("Accounting").post(approve).json()["amount"]) == (403, "20.00")


def test_a_move_in_where_someone_still_lives_must_be_a_change_of_occupant(pgs):
    pgs.open("RS", "2024-01-01")
    with pytest.raises(Refusal, match="Account 1 is open at that address"):
        pgs.move_in("RS", "2024-03-01")
