"""Twenty therms on RS-100 cost $48.98, and 1,000 on GS-6K $1,431.72. A bill of February 5 is due on the 25th."""

import pytest

from billing.arrears.models import Lateness
from billing.arrears.operations.late import waive_late_charge
from billing.arrears.operations.safeguards import arrange_payments
from billing.payments.operations.returns import return_payment
from tests.office import D, day

LATE = ("late_charge", "late_charge_reversed")


def charges(office):
    return [(when, amount) for when, _, amount in office.ledger("1", *LATE)]


@pytest.mark.parametrize(("paid_on", "found"), [("2024-02-25", []), ("2024-02-26", [("2024-02-26", "5.00")])])
def test_the_last_day_is_on_time(fcg, paid_on, found):
    fcg.owe()
    fcg.pay(paid_on, "48.98")
    fcg.daily("2024-02-28")
    fcg.daily("2024-02-29")
    assert charges(fcg) == found


def test_the_base_is_all_that_is_past_due_but_for_penalties(fcg):
    fcg.owe("GS-6K", 1000)
    return_payment(payment=fcg.pay("2024-02-10", 100), day=day("2024-02-12"))
    fcg.read("2024-03-01", 2000)
    fcg.bill("2024-03-05")
    fcg.daily("2024-04-01")
    assert charges(fcg) == [("2024-02-26", "21.48"), ("2024-03-26", "42.95")]


def test_okaloosa_charges_on_that_bills_unpaid_part(okaloosa):
    okaloosa.owe("RES", starts="2025-11-01")
    okaloosa.read("2026-01-01", 40)
    okaloosa.pay("2025-12-10", "9.31")
    okaloosa.bill("2026-01-05")
    okaloosa.daily("2026-02-15")
    assert charges(okaloosa) == [("2025-12-31", "4.00"), ("2026-01-31", "4.93")]


def test_bills_issued_together_do_not_charge_each_others_amounts(fcg):
    fcg.open("GS-6K", "2024-01-01", opening_balance=1000)
    fcg.use("2024-01-01", 1000, 1000)
    fcg.bill("2024-03-05")
    fcg.daily("2024-04-01")
    assert charges(fcg) == [("2024-03-26", "36.48"), ("2024-03-26", "21.48")]


@pytest.mark.parametrize(("paid", "left"), [("1431.72", []), ("431.72", ["15.00"])])
def test_a_payment_entered_late_puts_the_charge_right(fcg, paid, left):
    fcg.owe("GS-6K", 1000)
    fcg.daily("2024-02-28")
    fcg.pay("2024-02-24", paid)
    assert [amount for _, amount in charges(fcg)] == ["21.48", "-21.48", *left]


def test_a_return_entered_late_brings_the_charge_on(fcg):
    fcg.owe()
    payment = fcg.pay("2024-02-10", "48.98")
    fcg.daily("2024-02-28")
    return_payment(payment=payment, day=day("2024-02-20"))
    assert charges(fcg) == [("2024-02-26", "5.00")]


def test_a_waived_charge_stays_waived(fcg, staff):
    fcg.owe("GS-6K", 1000)
    fcg.daily("2024-02-28")
    waive_late_charge(late=Lateness.objects.get(), reason="In hospital", day=day("2024-02-29"), by=staff())
    fcg.pay("2024-02-24", 100)
    assert charges(fcg) == [("2024-02-26", "21.48"), ("2024-02-29", "-21.48")]


@pytest.mark.parametrize("caught_up", [False, True])
def test_an_estimate_that_is_settled_lower_was_still_paid_late(fcg, caught_up):
    fcg.owe()
    fcg.pay("2024-02-10", "48.98")
    fcg.bill("2024-03-07")
    if not caught_up:
        fcg.daily("2024-03-30")
    fcg.read("2024-04-01", 25)
    fcg.bill("2024-04-05")
    fcg.daily("2024-04-06")
    assert charges(fcg) == [("2024-03-28", "5.00")]


@pytest.mark.parametrize(("on", "found"), [(False, []), (True, [("2024-04-21", "14.32"), ("2024-05-21", "4.32")])])
def test_government_pays_none_unless_the_statute_is_turned_on(fcg, on, found):
    fcg.rules("late_charges", government=on)
    fcg.owe("GS-6K", 1000, government="yes")
    fcg.pay("2024-05-01", 1000)
    fcg.pay("2024-06-01", "431.72")
    fcg.daily("2024-08-01")
    assert (fcg.billed("due_on"), charges(fcg)) == (["2024-03-21" if on else "2024-02-25"], found)


@pytest.mark.parametrize(("paid", "found"), [("24.49", []), ("24.48", [("2024-02-26", "5.00")])])
def test_an_arrangement_that_is_kept_bears_no_charge(fcg, paid, found):
    plan = arrange_payments(account=fcg.owe(), instalments=2, first_due=day("2024-02-20"), day=day("2024-02-10"))
    fcg.pay("2024-02-20", paid)
    fcg.daily("2024-03-01")
    assert (plan.amount, charges(fcg)) == (D("48.98"), found)
