"""Service orders: their fees, and what completing them does."""

import pytest

from accounts.operations.meters import NewMeter
from billing.orders.fees import fee_lines
from billing.orders.models import Order
from billing.orders.operations.scheduling import cancel_order, schedule_order
from tariffs.vocabulary import Visit
from tests.office import D, day
from tests.pages import submit, text_of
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
    for customer_class, fee in (("residential", household), ("commercial", business)):
        lines = fee_lines(books[utility], Visit(visit), customer_class, day("2026-01-05"), **options)
        assert sum(line.amount for line in lines) == D(fee)


def test_a_change_of_occupant_closes_one_account_and_opens_another_whatever_the_first_owes(pgs):
    old = pgs.owe("RS")
    order = pgs.complete(pgs.move_in("RS", "2024-03-11", leaving=old), "2024-03-11", readings={"M1": 50})
    pgs.read("2024-04-01", 60)
    pgs.bill("2024-04-02")
    assert pgs.billed("kind")[-1] == "final"
    assert pgs.lines()["customer"] == "10.00"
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
    order = okaloosa.move_in("RES", "2026-06-01", customer)
    account = okaloosa.complete(order, "2026-06-01", readings={"M1": 0}, deposit="billed").applicant.opened
    assert account.securities.get().kind == "returning_customer"
    assert account.deposits.count() == 0


def test_gas_that_is_off_is_not_estimated_and_a_fee_can_be_waived(fcg):
    fcg.owe()
    fcg.visit("turn_off", "2024-02-10", readings={"M1": 26}, waiver_reason="A veteran")
    fcg.bill("2024-04-08")
    fcg.visit("turn_on", "2024-04-15", readings={"M1": 26})
    fcg.read("2024-05-01", 30)
    fcg.bill("2024-05-02")
    assert fcg.billed("therms") == ["20.00", "6.00", "0.00", "4.00"]
    assert fcg.lines()["CONNECT"] == "90.00"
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
    cycle = okaloosa.utility.cycles.create(code="1", read_day=1)
    clerk = browser("Customer service")
    url = list_url(Order, "move_in", schedule=okaloosa.utility.schedules.get(code="RES").pk)
    place = {"address": "1 Example Street", "city": "Sampleton", "state": "FL", "zip": "00000"}
    scheduled = submit(clerk, url, name="Ada Sample", cycle=cycle.pk, starts="2026-01-05", **place)
    assert "Connection fee $75.00" in scheduled
    complete = admin_url(Order.objects.get(), "complete")
    opened = submit(clerk, complete, at="2026-01-05T10:00", meter="G1", reading=0, deposit="paid")
    assert "It is due back on 2027-01-05" in opened
    account = okaloosa.account("1001")
    assert "In credit $100.00" in submit(clerk, admin_url(account, "pay"), amount=100)
    submit(clerk, admin_url(account, "order"), kind="move_out")
    # 135.00, less 75.00 and 15.00.
    assert "Refund of $45.00" in submit(clerk, admin_url(Order.objects.last(), "complete"), meter_G1=0)


def test_a_program_does_the_same(okaloosa, api, time_machine):
    time_machine.move_to("2026-01-20 15:00Z")
    old = okaloosa.open("RES", "2026-01-01", deposit=35)
    program = api("Billing")
    move_in = {
        "utility": "okaloosa",
        "leaving": old.pk,
        "cycle": "1",
        "starts": "2026-01-20",
        "new_customer": {"name": "Ada Sample"},
        "customer_class": "residential",
        "agreement": {"schedule": "RES"},
    }
    order = program.post("/api/v1/orders/move-in/", move_in).json()
    outcome = {"readings": {"M1": 0}, "deposit": "billed"}
    opened = program.post(f"/api/v1/orders/{order['id']}/complete/", outcome).json()["opened"]
    payment = program.post("/api/v1/payments/", {"account": opened, "amount": "40"}).json()
    shares = program.get(f"/api/v1/payments/{payment['id']}/allocation/").json()
    assert [share["amount"] for share in shares] == ["35.00", "5.00"]
    assert program.get(f"/api/v1/accounts/{opened}/shut-off/").json()["why_not"] == ["Nothing is past due."]
    approve = f"/api/v1/refunds/{old.refunds.get().pk}/approve/"
    assert program.post(approve).status_code == 403
    assert api("Accounting").post(approve).json()["amount"] == "20.00"


def test_a_move_in_where_someone_still_lives_must_be_a_change_of_occupant(pgs):
    pgs.open("RS", "2024-01-01")
    with pytest.raises(Refusal, match="Account 1 is open at that address"):
        pgs.move_in("RS", "2024-03-01")


def test_a_canceled_order_costs_nothing_cannot_be_completed_and_makes_room_for_another(fcg, staff):
    account = fcg.open("RS-1", "2024-01-01")
    clerk = staff("Customer service")
    order = schedule_order(account=account, kind="special_read", day=day("2024-01-10"), note="Side gate.")
    with pytest.raises(Refusal, match="already scheduled"):
        schedule_order(account=account, kind="special_read", day=day("2024-01-11"))

    order = cancel_order(order=order, reason="Not needed", by=clerk)

    assert order.status == "cancelled"
    assert order.note == "Side gate. Canceled: Not needed"
    assert order.closed_by == clerk
    with pytest.raises(Refusal, match="already canceled"):
        fcg.complete(order, "2024-01-10", readings={"M1": 4})
    with pytest.raises(Refusal, match="already canceled"):
        cancel_order(order=order, reason="Again")
    schedule_order(account=account, kind="special_read", day=day("2024-01-11"))
    fcg.read("2024-02-01", 10)
    fcg.bill("2024-02-02")
    assert "SPECIAL_READ" not in fcg.lines()


def test_a_clerk_and_a_program_each_cancel_an_order_once(okaloosa, browser, api):
    account = okaloosa.open("RES", "2025-11-01")
    clerk = browser("Customer service")
    program = api("Customer service")
    submit(clerk, admin_url(account, "order"), kind="special_read")
    cancel = admin_url(Order.objects.get(), "cancel")
    assert "Canceled: Not needed" in submit(clerk, cancel, reason="Not needed")
    assert "already completed or canceled" in text_of(clerk.post(cancel, {"reason": "Again"}, follow=True))

    visit = {"account": account.pk, "kind": "special_read", "scheduled_on": "2025-11-10"}
    cancel = f"/api/v1/orders/{program.post('/api/v1/orders/', visit).json()['id']}/cancel/"
    assert program.post(cancel, {"reason": "Not needed"}).json()["status"] == "cancelled"
    assert program.post(cancel, {"reason": "Again"}).status_code == 422


def test_a_clerk_changes_the_occupant_to_a_customer_on_file(okaloosa, browser, time_machine):
    time_machine.move_to("2026-01-20 15:00Z")
    old = okaloosa.open("RES", "2026-01-01")
    newcomer = okaloosa.open("RES", "2026-01-01", "2").customer
    clerk = browser("Customer service")
    url = f"{admin_url(old, 'change_occupant')}?schedule={okaloosa.utility.schedules.get(code='RES').pk}"
    assert "Either choose a customer" in submit(clerk, url, customer=newcomer.pk, name="Ada Sample")
    assert "Total $65.00" in submit(clerk, url, customer=newcomer.pk)

    complete = admin_url(Order.objects.get(), "complete")
    assert "cannot be in the future" in submit(clerk, complete, at="2026-01-21T10:00", meter_M1=7)
    submit(clerk, complete, meter_M1=7)

    opened = Order.objects.get().applicant.opened
    assert opened.customer == newcomer
    assert opened.premise == old.premise
    assert okaloosa.billed("kind", "therms") == [("final", "7.00")]


def test_a_clerk_charges_a_reconnect_by_the_hour_with_work_at_cost(okaloosa, browser, time_machine):
    time_machine.move_to("2026-01-20 15:00Z")
    account = okaloosa.open("RES", "2026-01-01")
    okaloosa.visit("shut_off", "2026-01-12", cause="hazard", readings={"M1": 5})
    order = schedule_order(account=account, kind="reconnect", day=day("2026-01-20"), after_hours=True)
    submit(browser("Customer service"), admin_url(order, "complete"), meter_M1=5, hours="1.5", cost=40)
    assert sorted(charge.amount for charge in order.charges.all()) == [40, 270]
    assert okaloosa.account().turned_off_on is None
