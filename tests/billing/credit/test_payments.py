"""Twenty therms on RS-100 cost $48.98, billed on February 5 and due on the 25th."""

import pytest

from accounts.models import Correction
from billing.ledger.queries import position
from billing.payments.models import Payment, Refund
from billing.payments.operations import refunds
from billing.payments.operations.receiving import NewPayment, enter_batch, move_payment, void_payment
from billing.payments.operations.returns import return_payment
from billing.payments.queries import allocation
from tests.office import D, day
from tests.pages import correct
from utilitybo.admin.links import admin_url
from utilitybo.errors import Refusal


def paid_for(payment):
    return [(share.entry and share.entry.description, share.part, str(share.amount)) for share in allocation(payment)]


def test_a_payment_settles_the_oldest_item_and_the_rest_is_a_credit(fcg):
    fcg.owe(opening_balance=10)
    assert paid_for(fcg.pay("2024-02-10", 70)) == [
        ("Balance brought forward", "", "10.00"),
        ("Bill 1-001", "", "48.98"),
        (None, "", "11.02"),
    ]
    assert position(fcg.account()).open_of(fcg.bills()[0].entry_id) == 0


def test_at_indiantown_a_part_payment_goes_to_taxes_and_then_the_pool_manager(indiantown):
    indiantown.factors("2004-01-01", GAS_INDEX=20)
    indiantown.owe("TS-1", 40, jurisdiction="FL")  # 2.00 of tax, 28.00 of gas, 16.30 for the company.
    first = indiantown.pay("2024-02-10", 20)
    second = indiantown.pay("2024-02-11", 20)
    assert [share[1:] for share in paid_for(first) + paid_for(second)] == [
        ("tax", "2.00"),
        ("pool_gas", "18.00"),
        ("pool_gas", "10.00"),
        ("", "10.00"),
    ]


def test_the_next_bill_shows_the_payment_and_the_late_charge(fcg):
    fcg.owe()
    fcg.pay("2024-02-10", 40)
    fcg.daily("2024-02-28")
    fcg.read("2024-03-01", 40)
    fcg.bill("2024-03-05")
    shown = fcg.billed("previous_balance", "payments", "adjustments", "amount_due", "past_due")
    assert shown[-1] == ("48.98", "-40.00", "5.00", "62.96", "13.98")


@pytest.mark.parametrize(
    ("amount", "cause"), [("0", "more than zero"), ("-5", "more than zero"), ("1.005", "finer than a cent")]
)
def test_a_bad_amount_is_refused_at_the_counter_and_in_a_file(fcg, amount, cause):
    fcg.owe()
    with pytest.raises(Refusal, match=cause):
        fcg.pay("2024-02-10", amount)
    with pytest.raises(Refusal, match=f"line 2: .*{cause}"):
        fcg.load("payments", f"account,date,amount\n1,2024-02-10,{amount}\n")


def test_two_equal_rows_are_two_payments_and_the_file_again_is_none(fcg):
    fcg.owe()
    file = "account,date,amount\n1,2024-02-10,10\n1,2024-02-10,10.00\n"
    assert [fcg.load("payments", text).stored for text in (file, file, file + "1,2024-02-10,10\n")] == [2, 0, 1]


def test_a_batch_posts_only_if_it_agrees_with_its_control_totals_and_only_once(fcg):
    fcg.owe()
    payments = [NewPayment(number, day("2024-02-10"), D(10)) for number in ("1", "99")]
    options = {
        "utility": fcg.utility,
        "day": day("2024-02-10"),
        "reference": "Slip 7",
        "count": 2,
        "payments": payments,
    }
    with pytest.raises(Refusal, match=r"should have 2 payments for \$21.00, but has 2 for \$20.00"):
        enter_batch(control_total=D(21), **options)
    enter_batch(control_total=D(20), **options)
    with pytest.raises(Refusal, match="already been entered"):
        enter_batch(control_total=D(20), **options)
    assert (fcg.books()["131"], fcg.books()["242"]) == ("20.00", "-10.00")


def test_a_payment_from_suspense_counts_from_the_day_it_was_received(fcg):
    account = fcg.owe()
    fcg.load("payments", "account,date,amount\nl,2024-02-20,48.98\n")
    fcg.daily("2024-03-01")
    move_payment(payment=Payment.objects.get(), account=account, reason="A 1, not an l", day=day("2024-03-02"))
    assert (fcg.balance(), "242" in fcg.books()) == (0, False)


def test_moving_a_misapplied_payment_moves_the_late_charge_too(fcg):
    fcg.owe()
    right = fcg.owe(number="2")
    payment = fcg.pay("2024-02-10", "48.98")
    fcg.daily("2024-03-01")
    move_payment(payment=payment, account=right, reason="Keyed wrongly", day=day("2024-03-02"))
    assert (fcg.balance(), fcg.balance("2")) == (D("53.98"), 0)


def test_a_void_payment_cannot_be_returned_as_well(fcg):
    fcg.owe()
    payment = void_payment(payment=fcg.pay("2024-02-10", 5), reason="Keyed twice", day=day("2024-02-11"))
    with pytest.raises(Refusal, match="already void"):
        return_payment(payment=payment, day=day("2024-02-12"))
    assert fcg.balance() == D("48.98")


@pytest.mark.parametrize(
    ("utility", "amount", "fee"),
    [
        *[
            ("fcg", a, f)
            for a, f in [("50", 25), ("50.01", 30), ("300", 30), ("300.01", 40), ("800", 40), ("1000", 50)]
        ],
        *[("okaloosa", a, f) for a, f in [("49.99", 25), ("50", 30), ("300", 30), ("300.01", 40), ("1000", 40)]],
    ],
)
def test_a_returned_checks_fee(books, utility, amount, fee):
    assert books[utility].rules.payments.returned_check_fee(D(amount)) == fee


@pytest.mark.parametrize(("reason", "owed"), [("R01", "73.98"), ("Account closed", "73.98"), ("R08", "48.98")])
def test_a_return_bears_the_fee_unless_its_code_is_not_for_funds(fcg, reason, owed):
    fcg.owe()
    fcg.pay("2024-02-10", "48.98", reference="101")
    file = f"reference,date,reason\n101,2024-02-14,{reason}\n"
    assert [fcg.load("returns", file).stored for _ in range(2)] == [1, 0]
    assert fcg.balance() == D(owed)


def test_two_customers_checks_with_one_number_are_told_apart(fcg):
    for number in "12":
        fcg.owe(number=number)
        fcg.pay("2024-02-10", "48.98", number, reference="101")
    with pytest.raises(Refusal, match="2 payments have the reference 101"):
        fcg.load("returns", "reference,date\n101,2024-02-14\n")
    fcg.load("returns", "reference,date,account\n101,2024-02-14,2\n")
    assert (fcg.balance(), fcg.balance("2")) == (0, D("73.98"))


def test_a_refund_takes_a_second_person_and_shrinks_with_the_credit(fcg, staff):
    account = fcg.owe()
    clerk = staff("Billing")
    accountant = staff("Accounting")
    fcg.pay("2024-02-10", "148.98")
    refund = refunds.request_refund(account=account, amount=D(100), reason="Overpaid", day=day("2024-02-11"), by=clerk)
    with pytest.raises(Refusal, match="someone else must approve"):
        refunds.approve_refund(refund=refund, day=day("2024-02-12"), by=clerk)
    fcg.read("2024-03-01", 40)
    fcg.bill("2024-03-05")

    refunds.approve_refund(refund=Refund.objects.get(), day=day("2024-03-06"), by=accountant)

    assert (fcg.ledger()[-1], fcg.balance()) == (("2024-03-06", "refund", "51.02"), 0)


@pytest.mark.parametrize(("paid", "queued"), [("48.32", []), ("50.30", []), ("50.31", [D("1.00")])])
def test_okaloosa_neither_bills_nor_refunds_under_a_dollar(okaloosa, paid, queued):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.pay("2025-11-10", paid)
    okaloosa.visit("move_out", "2025-12-01", readings={"M1": 20})  # 49.31
    assert ([refund.amount for refund in Refund.objects.all()], okaloosa.balance()) == (queued, -sum(queued))
    assert okaloosa.bills()[0].printed["too_small"] == (not queued)


def test_moving_or_voiding_a_payment_is_previewed_and_logged(fcg, api, browser, time_machine):
    time_machine.move_to("2024-02-27 15:00Z")
    right = fcg.owe()
    fcg.open("RS-100", "2024-01-01", "2")
    payment = fcg.pay("2024-02-10", "48.98", "2")
    fcg.daily("2024-02-27")

    body = {"account": right.pk, "reason": "Wrong account"}
    preview = api().post(f"/api/v1/payments/{payment.pk}/move/?preview=true", body, format="json").json()
    assert D(preview["change_in_balances"]) == -5  # The late charge would go.
    assert fcg.balance() == D("53.98")

    clerk = browser()
    correct(clerk, admin_url(payment, "move"), **body)
    assert fcg.balance() == 0
    correct(clerk, admin_url(payment, "void"), reason="Another utility's check")
    assert fcg.balance() == D("53.98")
    assert list(Correction.objects.order_by("id").values_list("account__number", "reason")) == [
        ("2", "Wrong account"),
        ("1", "Wrong account"),
        ("1", "Another utility's check"),
    ]
