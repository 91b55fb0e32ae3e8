"""A bill of $48.98, due on February 25, 2024. The notice of Monday the 26th runs to Monday, March 4."""

import pytest

from billing.arrears.models import Notice
from billing.arrears.operations import debts, notices, safeguards
from billing.arrears.queries import may_shut_off
from billing.arrears.shutoff import Facts, Warned
from billing.arrears.shutoff import may_shut_off as decide
from billing.ledger.items import Movement
from billing.letters.writing import pdf_response
from billing.payments.operations.returns import return_payment
from tests.office import D, day, moment
from tests.pages import pdf_pages
from utilitybo.errors import Refusal


def why_not(office, when):
    return " ".join(may_shut_off(office.account(), moment(when)).why_not)


@pytest.fixture
def warned(fcg):
    fcg.owe()
    fcg.daily("2024-02-26")
    return fcg


def test_a_notice_gives_five_working_days(warned):
    assert why_not(warned, "2024-03-01") == "The notice of 2024-02-26 gives until 2024-03-04."
    assert why_not(warned, "2024-03-04") == ""


def test_a_clerk_can_issue_a_notice_once_the_bill_is_past_due_and_only_once(fcg):
    account = fcg.owe()
    with pytest.raises(Refusal, match="No notice is called for"):
        notices.issue_notice(account=account, day=day("2024-02-25"))

    notice = notices.issue_notice(account=account, day=day("2024-02-26"))

    assert (notice.amount, notice.earliest) == (D("48.98"), day("2024-03-04"))
    assert account.letters.get() == notice.letter
    assert fcg.balance() == D("48.98")
    with pytest.raises(Refusal, match="No notice is called for"):
        notices.issue_notice(account=account, day=day("2024-02-27"))


def test_a_notice_is_never_backdated_and_passes_over_holidays(fcg):
    fcg.owe()
    assert why_not(fcg, "2024-05-21") == "No written notice has been issued."
    fcg.daily("2024-05-22")
    fcg.daily("2024-05-23")
    notice = Notice.objects.get()
    assert (notice.date, notice.amount, notice.earliest) == (day("2024-05-22"), D("53.98"), day("2024-05-30"))


def test_the_notice_has_the_commissions_number_and_a_third_party_gets_a_copy(fcg):
    account = fcg.owe()
    account.third_party = "Kin Example\n9 Sample Avenue\nSampleton, FL 00000"
    account.save()
    fcg.daily("2024-02-26")
    own, copy = pdf_pages(pdf_response(list(account.letters.order_by("id")), "notice").content)
    assert all(words in own for words in ("on or after Mar 4, 2024", "$48.98", "1-800-342-3552", "not a bill"))
    assert "9 Sample Avenue" in copy


def test_paying_the_noticed_debt_means_a_newer_one_needs_its_own_notice(warned):
    warned.read("2024-03-01", 40)
    warned.bill("2024-03-05")
    warned.pay("2024-03-27", 40)
    assert may_shut_off(warned.account(), moment("2024-03-28")).debt == D("8.98")
    warned.pay("2024-03-27", "8.98")
    assert why_not(warned, "2024-03-28") == "No written notice has been issued."


@pytest.mark.parametrize(
    ("utility", "customer_class", "when", "allowed"),
    [
        *[
            ("fcg", "residential", when, allowed)
            for when, allowed in [
                ("2026-03-06 11:59", True),
                ("2026-03-06 12:00", False),  # Friday
                ("2026-03-09 07:59", False),
                ("2026-03-09 08:00", True),
                ("2026-11-25 12:00", False),  # Thanksgiving's eve
                ("2026-11-27 08:00", True),
                ("2026-05-26 07:59", False),  # After Memorial Day
                ("2026-11-10 14:00", True),  # Veterans Day is not on the tariff's list.
            ]
        ],
        ("fcg", "commercial", "2026-03-07 10:00", True),
        ("okaloosa", "commercial", "2026-03-05 14:59", True),
        ("okaloosa", "commercial", "2026-03-05 15:00", False),
        ("okaloosa", "residential", "2026-03-04 07:59", False),
        ("okaloosa", "residential", "2026-03-06 12:00", False),
        ("okaloosa", "residential", "2026-11-10 12:00", False),
    ],
)
def test_the_hours(books, utility, customer_class, when, allowed):
    debt = Movement(1, day("2025-12-05"), "bill", D(50), day("2025-12-30"))
    facts = Facts(customer_class, [debt], Warned(day("2026-01-05"), day("2026-01-12")), [day("2026-01-05")])
    assert decide(facts, moment(when).replace(tzinfo=None), books[utility].rules).allowed == allowed


@pytest.mark.parametrize(("amount", "blocked"), [(None, True), (D("48.98"), True), (D(10), False)])
def test_a_dispute_protects_what_is_disputed(warned, amount, blocked):
    safeguards.protect_account(
        account=warned.account(), kind="dispute", note="The read", day=day("2024-03-01"), amount=amount
    )
    assert why_not(warned, "2024-03-05") == "The debt is in dispute." * blocked


def test_an_arrangement_protects_only_while_it_is_kept(warned):
    safeguards.arrange_payments(
        account=warned.account(), instalments=2, first_due=day("2024-03-12"), day=day("2024-03-01")
    )
    assert why_not(warned, "2024-03-12") == "A payment arrangement is being kept."
    assert why_not(warned, "2024-03-13") == ""


def test_debts_that_are_no_ground(fcg):
    account = fcg.open("RS-100", "2024-01-01")
    debts.add_other_debt(account=account, kind="appliance", description="Range", amount=D(500), day=day("2024-01-02"))
    fcg.read("2024-02-01", 20)
    fcg.bill("2024-02-05")
    fcg.pay("2024-02-06", "48.98")
    return_payment(payment=fcg.pay("2024-02-10", 10), day=day("2024-02-12"))
    assert "Only a returned-check charge, an appliance" in why_not(fcg, "2024-03-05")
    fcg.daily("2024-03-05")
    assert (Notice.objects.count(), fcg.ledger("1", "late_charge")) == (0, [])


def test_peoples_gives_a_medical_customer_30_days_a_call_and_a_visit(pgs):
    account = pgs.owe("RS", phone="555-0100")
    pgs.daily("2024-02-26")
    safeguards.protect_account(account=account, kind="medical", note="Dr. Example", day=day("2024-02-28"))
    assert account.letters.get(kind="medical_extension").printed["earliest"] == "2024-04-03"
    assert "has until 2024-04-03" in why_not(pgs, "2024-04-02")
    assert "no call was made" in why_not(pgs, "2024-04-03")
    safeguards.record_contact(account=account, at=moment("2024-04-02 11:00"), how="phone", reached=False)
    safeguards.record_contact(account=account, at=moment("2024-04-02 16:01"), how="visit", reached=False)
    assert "no visit was made by 16:00" in why_not(pgs, "2024-04-03")
    assert why_not(pgs, "2024-04-04") == ""


def test_okaloosa_waits_15_days_from_the_next_bill_for_over_17_dollars_and_fair_weather(okaloosa):
    okaloosa.owe("RES", starts="2025-11-01")
    okaloosa.daily("2025-12-31")
    okaloosa.read("2026-01-01", 40)
    okaloosa.bill("2026-01-05")
    assert "15 days from the next bill" in why_not(okaloosa, "2026-01-20")
    assert why_not(okaloosa, "2026-01-21") == ""
    safeguards.hold_for_weather(
        utility=okaloosa.utility, note="A freeze", day=day("2026-01-21"), ends=day("2026-01-22")
    )
    assert "A freeze" in why_not(okaloosa, "2026-01-21")
    okaloosa.pay("2026-01-22", "37.24")  # Leaves 12.07 and the late charge of 4.93.
    assert "not over $17.00" in why_not(okaloosa, "2026-01-22")


def test_the_shut_off_order_obeys_up_to_the_last_minute(warned):
    with pytest.raises(Refusal, match="gives until 2024-03-04"):
        warned.visit("shut_off", "2024-03-01", cause="non_payment", readings={"M1": 30})
    with pytest.raises(Refusal, match="No shut-off is made from Friday"):
        warned.visit("shut_off", "2024-03-08 13:00", cause="non_payment", readings={"M1": 30})
    assert warned.account().turned_off_on is None


def test_a_hazard_needs_no_notice(fcg):
    fcg.open("RS-100", "2024-01-01")
    fcg.visit("shut_off", "2024-01-06 22:00", cause="hazard", readings={"M1": 3})
    assert fcg.account().turned_off_for == "hazard"


def test_referral_write_off_and_recovery(okaloosa):
    okaloosa.open("RES", "2025-11-01")
    okaloosa.visit("move_out", "2025-12-01", readings={"M1": 20})
    account = okaloosa.account()
    debts.refer_to_agency(account=account, agency="Example Recovery", fee=D(12), day=day("2026-03-01"))
    debts.write_off(account=account, reason="Gone away", day=day("2026-06-01"))
    assert (okaloosa.balance(), okaloosa.books()["144"]) == (0, "61.31")
    with pytest.raises(Refusal, match=r"must first pay \$61.31"):
        okaloosa.move_in("RES", "2026-07-01", account.customer)

    okaloosa.pay("2026-07-01", "70.00")

    assert ("144" in okaloosa.books(), account.refunds.get().amount) == (False, D("8.69"))
