"""Refunds, write-offs and debts that a correction shows were too large. Twenty therms on RS-100 cost $48.98."""

import pytest

from accounts.operations.corrections import restate_accounts
from billing.arrears.operations.debts import refer_to_agency, write_off
from billing.arrears.operations.safeguards import record_incident
from billing.bills.operations.restating import cancel_bill
from billing.deposits.operations.guarantees import add_security, pass_to_guarantor
from billing.ledger.models import Entry
from billing.ledger.queries import position
from billing.payments.models import CorrectionProposal
from billing.payments.operations.deciding import accept_proposal, decline_proposal
from billing.payments.operations.receiving import void_payment
from billing.payments.operations.refunds import approve_refund, request_refund, take_back_refund
from billing.payments.operations.returns import return_payment
from billing.payments.queries import written_off
from tests.office import D, day
from tests.pages import submit
from utilitybo.admin.links import admin_url
from utilitybo.errors import Refusal


def waiting_proposals():
    return list(CorrectionProposal.objects.filter(status="waiting").values_list("subject", "amount"))


def assert_restating_posts_nothing(office):
    before = (Entry.objects.count(), waiting_proposals())
    restate_accounts(
        utility=office.utility, account_ids=[office.account().pk], day=day("2026-06-01"), since=day("2024-01-01")
    )
    assert (Entry.objects.count(), waiting_proposals()) == before


@pytest.fixture
def overpaid(fcg, staff):
    """A payment of $100 over the bill, which was refunded."""
    account = fcg.owe()
    fcg.pay("2024-02-10", "48.98")
    payment = fcg.pay("2024-02-11", 100)
    refund = request_refund(account=account, amount=D(100), reason="Overpaid", day=day("2024-02-12"), by=staff())
    approve_refund(refund=refund, day=day("2024-02-12"), by=staff())
    return payment


def moved_out(office):
    """It owes $48.98 on its final bill."""
    office.open("RS-100", "2024-01-01")
    office.visit("move_out", "2024-02-01", readings={"M1": 20})
    return office.account()


def test_a_refund_that_should_not_have_been_paid_is_owed_only_once_staff_accept_it(
    fcg, overpaid, browser, time_machine
):
    fcg.read("2024-03-01", 40)
    fcg.bill("2024-03-05")
    fcg.pay("2024-03-10", "48.98")
    fcg.daily("2024-04-01")

    void_payment(payment=overpaid, reason="Keyed twice", day=day("2024-04-02"))
    fcg.daily("2024-04-20")

    assert (fcg.balance(), waiting_proposals()) == (0, [("refund", 100)])
    assert not fcg.account().lateness.filter(unpaid__gt=0).exists()
    assert not fcg.account().notices.exists()
    assert_restating_posts_nothing(fcg)

    time_machine.move_to("2024-04-21 12:00-04:00")
    proposal = CorrectionProposal.objects.get()
    submit(browser(), admin_url(proposal, "accept"))

    assert (fcg.balance(), "144" in fcg.books()) == (100, False)
    assert [position(fcg.account()).past_due(day(when)) for when in ("2024-05-11", "2024-05-12")] == [0, 100]
    assert_restating_posts_nothing(fcg)
    with pytest.raises(Refusal, match="no longer waiting"):
        accept_proposal(proposal=proposal, day=day("2024-04-22"))


def test_a_declined_overpayment_is_the_utilitys_loss_unless_the_check_comes_back(fcg, overpaid, browser, staff):
    void_payment(payment=overpaid, reason="Keyed twice", day=day("2024-03-01"))

    submit(browser(), admin_url(CorrectionProposal.objects.get(), "decline"), reason="Our mistake")

    assert (fcg.balance(), fcg.books()["144"], waiting_proposals()) == (0, "100.00", [])
    assert_restating_posts_nothing(fcg)
    take_back_refund(refund=fcg.account().refunds.get(), reason="Never cashed", day=day("2024-09-01"), by=staff())
    assert (fcg.balance(), "144" in fcg.books(), waiting_proposals()) == (0, False, [])


def test_a_check_that_bounces_after_it_was_refunded_is_owed_at_once(fcg, overpaid):
    return_payment(payment=overpaid, day=day("2024-02-20"), reason="Stop payment")
    assert (fcg.balance(), waiting_proposals()) == (100, [])


def test_a_deposit_that_was_refunded_too_soon_is_not_refunded_twice(fcg, staff):
    account = fcg.open("RS-100", "2024-01-01", deposit=365, deposit_date="2024-01-01")
    fcg.daily("2025-12-01")
    approve_refund(refund=account.refunds.get(), day=day("2025-12-02"), by=staff())

    record_incident(account=account, kind="tampering", day=day("2024-12-21"))
    fcg.daily("2025-12-03")
    assert (fcg.balance(), waiting_proposals()) == (0, [("refund", D("371.68"))])  # With 334 days' interest.

    fcg.daily("2025-12-21")
    assert (fcg.balance(), waiting_proposals()) == (D("-0.40"), [])  # Twenty days more.
    assert_restating_posts_nothing(fcg)


def test_a_write_off_shrinks_to_what_was_owed_and_nothing_is_refunded(fcg):
    account = moved_out(fcg)
    write_off(account=account, reason="Gone", day=day("2024-02-23"))

    fcg.pay("2024-02-10", 30)

    assert (fcg.balance(), fcg.books()["144"], fcg.ledger("1", "recovery")) == (0, "18.98", [])
    assert_restating_posts_nothing(fcg)
    cancel_bill(bill=fcg.bills()[0], reason="Never served", day=day("2024-03-01"))
    assert (fcg.balance(), "144" in fcg.books()) == (-30, False)


def test_a_recovery_is_reversed_with_its_payment(fcg):
    account = moved_out(fcg)
    write_off(account=account, reason="Gone", day=day("2024-02-23"))
    payment = fcg.pay("2024-03-10", 30)
    assert written_off([account.pk]) == {account.pk: D("18.98")}

    void_payment(payment=payment, reason="Another's", day=day("2024-03-11"))

    assert (fcg.balance(), written_off([account.pk])) == (0, {account.pk: D("48.98")})


def test_a_small_balance_comes_back_when_its_final_bill_is_canceled(fcg):
    fcg.rules("payments", smallest_balance=D(1))
    moved_out(fcg)
    fcg.pay("2024-02-10", "48.50")
    assert fcg.balance() == 0

    cancel_bill(bill=fcg.bills()[0], reason="Wrong", day=day("2024-02-11"))

    assert (fcg.balance(), "495" in fcg.books()) == (D("-48.50"), False)


@pytest.mark.parametrize("accepted", [True, False])
def test_a_credit_is_held_for_the_guarantor_who_was_charged(fcg, accepted):
    account = fcg.open("RS-100", "2024-01-01")
    guarantor = fcg.open("RS-100", "2024-01-01", "2")
    add_security(account=account, kind="guarantor", given_by="A friend", guarantor=guarantor, day=day("2024-01-01"))
    fcg.visit("move_out", "2024-02-01", readings={"M1": 20})
    pass_to_guarantor(account=fcg.account(), amount=D("48.98"), day=day("2024-02-23"))

    fcg.pay("2024-02-10", 30)
    assert (waiting_proposals(), account.refunds.count()) == ([("guarantor", 30)], 0)

    if accepted:
        accept_proposal(proposal=CorrectionProposal.objects.get(), day=day("2024-02-24"))
        assert (fcg.balance(), fcg.balance("2"), account.refunds.count()) == (0, D("18.98"), 0)
    else:
        decline_proposal(proposal=CorrectionProposal.objects.get(), reason="Settled", day=day("2024-02-24"))
        assert (fcg.balance("2"), account.refunds.get().amount) == (D("48.98"), 30)
    assert waiting_proposals() == []


def test_a_referral_of_a_debt_that_was_paid_is_withdrawn_with_its_fee(fcg):
    fcg.rules("payments", agency_fee=True)
    refer_to_agency(account=moved_out(fcg), agency="Sample Collections", fee=D(10), day=day("2024-02-23"))
    assert waiting_proposals() == []

    fcg.pay("2024-02-10", "48.98")
    assert waiting_proposals() == [("agency", D("48.98"))]
    accept_proposal(proposal=CorrectionProposal.objects.get(), day=day("2024-02-24"))

    assert (fcg.balance(), fcg.account().referral.amount, waiting_proposals()) == (0, 0, [])
