"""Things that staff take back or turn down. Twenty therms on RS-100 cost $48.98, due on February 25."""

import pytest

from billing.arrears.models import Lateness
from billing.arrears.operations import debts, safeguards
from billing.arrears.queries import blemishes, may_shut_off
from billing.corrections.operations import adjusting, testing
from billing.deposits.operations.guarantees import add_security, release_security
from billing.deposits.operations.reviewing import ask_for_deposit, decline_reassessment
from billing.deposits.operations.taking import take_deposit
from billing.payments.operations import refunds
from tests.office import D, day, moment
from tests.pages import submit
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal

A_WEDNESDAY_AFTER_THE_NOTICE = moment("2024-03-13")


def under_notice(office):
    account = office.owe()
    office.daily("2024-02-27")
    return account


def test_a_dropped_refund_leaves_the_credit_for_the_next_bill(fcg, staff):
    account = fcg.owe()
    fcg.pay("2024-02-10", "148.98")
    refund = refunds.request_refund(
        account=account, amount=D(100), reason="Overpaid", day=day("2024-02-11"), by=staff()
    )

    dropped = refunds.drop_refund(refund=refund, reason="Asked us to keep it", by=staff())

    assert dropped.status == "dropped"
    assert fcg.balance() == -100
    with pytest.raises(Refusal, match="no longer waiting"):
        refunds.approve_refund(refund=refund, day=day("2024-02-12"), by=staff())


def test_the_refund_of_a_final_credit_cannot_be_dropped(fcg, staff):
    account = fcg.owe()
    fcg.pay("2024-02-10", 500)
    fcg.visit("move_out", "2024-02-20", readings={"M1": 25})
    with pytest.raises(Refusal, match="owed to the customer"):
        refunds.drop_refund(refund=account.refunds.get(), reason="No address", by=staff())


def test_a_refund_that_comes_back_is_a_credit_again(fcg, staff):
    account = fcg.owe()
    fcg.pay("2024-02-10", "148.98")
    refund = refunds.request_refund(
        account=account, amount=D(100), reason="Overpaid", day=day("2024-02-11"), by=staff()
    )
    refunds.approve_refund(refund=refund, day=day("2024-02-12"), by=staff())
    assert fcg.balance() == 0

    refunds.take_back_refund(refund=refund, reason="Undeliverable", day=day("2024-03-01"), by=staff())

    assert fcg.balance() == -100
    assert fcg.books()["131"] == "148.98"


def test_a_declined_adjustment_posts_nothing_and_cannot_then_be_approved(fcg, staff):
    waiting = adjusting.adjust_account(
        account=fcg.owe(), amount=D(-150), reason="Goodwill", day=day("2024-02-10"), by=staff()
    )

    declined = adjusting.decline_adjustment(adjustment=waiting, reason="Too much", by=staff())

    assert declined.status == "declined"
    with pytest.raises(Refusal, match="already declined"):
        adjusting.approve_adjustment(adjustment=waiting, day=day("2024-02-11"), by=staff())
    assert fcg.balance() == D("48.98")


def test_a_lifted_dispute_no_longer_stops_a_shut_off(fcg):
    account = under_notice(fcg)
    dispute = safeguards.protect_account(account=account, kind="dispute", note="High bill", day=day("2024-02-28"))
    assert may_shut_off(account, A_WEDNESDAY_AFTER_THE_NOTICE).why_not == ("The debt is in dispute.",)

    safeguards.lift_protection(protection=dispute, reason="The meter is sound", day=day("2024-03-12"))

    assert may_shut_off(account, A_WEDNESDAY_AFTER_THE_NOTICE).allowed
    with pytest.raises(Refusal, match="was lifted on 2024-03-12"):
        safeguards.lift_protection(protection=dispute, reason="Again", day=day("2024-03-13"))


def test_a_canceled_arrangement_no_longer_holds_off_the_late_charge(fcg):
    arrangement = safeguards.arrange_payments(
        account=fcg.owe(), instalments=2, first_due=day("2024-03-20"), day=day("2024-02-10")
    )

    safeguards.cancel_arrangement(arrangement=arrangement, reason="Changed their mind", day=day("2024-02-20"))
    fcg.daily("2024-02-26")

    assert fcg.ledger("1", "late_charge") == [("2024-02-26", "late_charge", "5.00")]
    with pytest.raises(Refusal, match="already canceled"):
        safeguards.cancel_arrangement(arrangement=arrangement, reason="Again", day=day("2024-02-27"))


def test_a_withdrawn_incident_leaves_the_credit_history(fcg):
    account = fcg.owe()
    incident = safeguards.record_incident(account=account, kind="tampering", day=day("2024-02-10"))
    assert blemishes(fcg.utility, [account.pk])[account.pk] == [(day("2024-02-10"), "tampering")]

    safeguards.withdraw_incident(incident=incident, reason="The neighbor's meter", day=day("2024-02-11"))

    assert blemishes(fcg.utility, [account.pk])[account.pk] == []


def test_cash_can_be_taken_once_a_security_is_released(fcg):
    account = fcg.owe()
    today = day("2024-02-10")
    guarantor = fcg.open("RS-100", "2024-01-01", "2")
    security = add_security(account=account, kind="guarantor", given_by="A neighbor", guarantor=guarantor, day=today)
    with pytest.raises(Refusal, match="Release that security first"):
        take_deposit(account=account, amount=D(50), day=today)

    release_security(security=security, day=today)

    assert take_deposit(account=account, day=today).amount == 2 * D("48.98")
    with pytest.raises(Refusal, match="was released"):
        release_security(security=security, day=today)


def test_an_additional_deposit_that_is_declined_is_never_billed(fcg):
    review = ask_for_deposit(account=fcg.owe(), amount=D(50), reason="Two late payments", day=day("2024-02-10"))

    decline_reassessment(review=review, reason="Asked in error")
    fcg.daily("2024-04-01")

    assert fcg.ledger("1", "deposit_billed") == []


def test_a_result_that_is_entered_again_replaces_the_first(fcg):
    test = testing.request_test(account=fcg.owe(), day=day("2024-02-10"))
    test = testing.record_result(test=test, day=day("2024-02-12"), error_percent=D(10))
    assert test.status == "to_adjust"

    test = testing.record_result(test=testing.reopen_test(test=test), day=day("2024-02-12"), error_percent=D(1))

    assert test.status == "closed"
    assert fcg.balance() == D("48.98")


def test_a_debt_is_referred_once(fcg):
    account = fcg.owe()
    fcg.visit("move_out", "2024-02-20", readings={"M1": 25})

    referral = debts.refer_to_agency(account=account, agency="Sample Collections", day=day("2024-04-01"))

    assert referral.amount == fcg.balance()
    with pytest.raises(Refusal, match="already been referred"):
        debts.refer_to_agency(account=account, agency="Sample Collections", day=day("2024-04-02"))


def test_a_clerk_does_each_of_the_credit_tasks(fcg, browser, time_machine):
    account = under_notice(fcg)
    time_machine.move_to("2024-02-28 12:00-05:00")
    clerk = browser()
    tasks = {
        "pay": {"amount": "8.98"},
        "deposit": {"amount": "40"},
        "more_deposit": {"amount": "20", "reason": "Paid late"},
        "return_deposit": {"amount": "10", "reason": "Hardship"},
        "other_debt": {"description": "A range", "amount": "300"},
        "protect": {"kind": "medical", "note": "Oxygen"},
        "contact": {"how": "phone", "at": "2024-02-28T09:00"},
        "incident": {"note": "A bypass"},
        "arrange": {},
    }
    for task, values in tasks.items():
        shown = submit(clerk, admin_url(account, task), **values)
        assert "Done." in shown or "The payment is posted" in shown, task
    submit(clerk, admin_url(Lateness.objects.get(), "waive"), reason="First time")
    submit(clerk, list_url(account.protections.model, "weather"), note="A freeze")
    batch = {"reference": "A1", "count": 1, "control_total": "30", "method": "cash", "lines": "1 30.00 R-7"}
    submit(clerk, "/admin/payments/paymentbatch/enter/", **batch)

    assert fcg.balance() == 300
    assert account.arrangements.get().amount == 335
    assert account.payments.get(reference="R-7").method == "cash"
    assert fcg.utility.protections.count() == 2
