"""Opening and closing accounts, and changing what they are charged under."""

import pytest

from accounts.models import Affidavit
from accounts.operations.agreements import NewAgreement, change_agreement, file_certificate
from accounts.operations.notes import add_note
from accounts.operations.opening import change_particulars, end_service
from accounts.queries import find_cycle
from tests.office import D, day
from tests.pages import correct, submit
from utilitybo.admin.links import admin_url
from utilitybo.errors import Refusal


def move(office, code, starts, by=None, **terms):
    new = NewAgreement(office.utility.schedules.get(code=code), terms={name: D(value) for name, value in terms.items()})
    return change_agreement(account=office.account(), starts=day(starts), new=new, reason="Asked", by=by)


def test_a_new_schedule_prices_the_periods_after_it_starts(fcg):
    fcg.open("RS-1", "2023-06-01")
    move(fcg, "RS-100", "2023-07-01")
    fcg.read("2023-07-01", 10)
    fcg.read("2023-08-01", 20)
    fcg.bill("2023-08-02")
    assert [bill.schedule.code for bill in fcg.bills()] == ["RS-1", "RS-100"]


@pytest.mark.parametrize(
    ("code", "starts", "cause"),
    [
        ("GS-6K", "2023-06-15", "billed through 2023-07-01"),
        ("NGV-I", "2023-07-01", "is closed"),
        ("RS-1", "2023-07-01", "for residential customers"),
        ("GS-120K", "2023-07-01", "needs the agreement's dcq"),
    ],
)
def test_an_agreement_that_the_tariff_does_not_allow_is_refused(fcg, code, starts, cause):
    fcg.open("GS-1", "2023-06-01")
    fcg.read("2023-07-01", 10)
    fcg.bill("2023-07-02")
    with pytest.raises(Refusal, match=cause):
        move(fcg, code, starts)


def test_contract_terms_need_their_own_permission(fcg, staff):
    fcg.open("GS-1", "2023-06-01")
    with pytest.raises(Refusal, match="contract's terms"):
        move(fcg, "KDS", "2023-07-01", staff("Customer service"), contract_rate="0.1", commodity_rate="0.5")


def test_the_next_occupant_takes_over_the_premise_and_its_meter(fcg):
    first = fcg.open("RS-1", "2023-06-01")
    with pytest.raises(Refusal, match="is on account 1"):
        fcg.open("RS-1", "2023-06-20", "2", meter="M1")
    end_service(account=first, day=day("2023-06-20"), readings={"M1": 7})
    second = fcg.open("RS-1", "2023-06-20", "2", meter="M1", start_read=7, address=first.premise.address)
    fcg.read("2023-07-01", 10)
    fcg.bill("2023-07-02")
    assert second.premise == first.premise
    assert fcg.billed("kind", "therms") == [("final", "7.00")]
    assert fcg.billed("kind", "therms", number="2") == [("initial", "3.00")]


def test_an_earlier_agreement_replaces_one_with_a_mistyped_year(fcg):
    account = fcg.open("RS-1", "2023-06-01")
    move(fcg, "RS-600", "2199-01-01")
    move(fcg, "RS-100", "2023-07-01")
    assert [(agreement.schedule.code, agreement.ends) for agreement in account.agreements.all()] == [
        ("RS-1", day("2023-07-01")),
        ("RS-100", None),
    ]


def test_a_month_has_one_affidavit_whichever_of_its_days_is_given(fcg):
    account = fcg.open("GS-1", "2023-06-01")

    def file_for(month):
        affidavit = Affidavit(account=account, month=day(month), alternate_fuel="Propane", cost_per_therm=D("0.9"))
        return file_certificate(certificate=affidavit)

    assert file_for("2023-07-15").month == day("2023-07-01")
    with pytest.raises(Refusal, match="already exists"):
        file_for("2023-07-20")


def test_a_mailing_address_must_fit_the_envelope(fcg):
    account = fcg.open("RS-1", "2023-06-01")
    change_particulars(account=account, mailing_address="PO Box 1\nSampleton, FL 00000")
    with pytest.raises(Refusal, match="room for three lines"):
        change_particulars(account=account, mailing_address="One\nTwo\nThree\nFour")
    assert fcg.account().mailing_lines == ["PO Box 1", "Sampleton, FL 00000"]


def test_a_note_keeps_its_writer_and_its_day(fcg, staff):
    account = fcg.open("RS-1", "2023-06-01")
    clerk = staff("Customer service")
    add_note(account=account, text="Has a dog.", day=day("2023-06-02"), by=clerk)
    note = account.notes.get()
    assert note.text == "Has a dog."
    assert note.date == day("2023-06-02")
    assert note.written_by == clerk


def test_a_cycle_is_found_by_its_exact_code_before_its_number(fcg):
    nine = fcg.utility.cycles.create(code="9", read_day=1)
    assert find_cycle(fcg.utility, "09") == nine
    zero_nine = fcg.utility.cycles.create(code="09", read_day=2)
    assert find_cycle(fcg.utility, "09") == zero_nine


def test_a_closed_accounts_schedule_is_corrected_after_a_preview(fcg, browser):
    account = fcg.open("RS-1", "2024-01-01")
    end_service(account=account, day=day("2024-02-01"), readings={"M1": 20})
    fcg.bill("2024-02-05")
    [as_billed] = fcg.billed("charges")
    clerk = browser()
    button = admin_url(account, "change_agreement")
    url = f"{button}?schedule={fcg.utility.schedules.get(code='RS-100').pk}"

    assert button in clerk.get(admin_url(account)).text
    assert "Service ended on 2024-02-01" in submit(clerk, url, reason="Asked", starts="2024-02-01")
    assert "unless you say that it corrects" in submit(clerk, url, reason="Wrong schedule")
    preview, _done = correct(clerk, url, reason="Wrong schedule", correcting="on")

    assert as_billed in preview
    assert "48.98" in preview
    assert fcg.billed("charges") == ["48.98"]


def test_a_change_of_schedule_that_corrects_nothing_needs_no_preview(fcg, browser):
    account = fcg.owe("RS-1")
    schedule = fcg.utility.schedules.get(code="RS-100")

    submit(browser(), f"{admin_url(account, 'change_agreement')}?schedule={schedule.pk}", reason="Asked")

    assert account.agreements.get(starts="2024-02-01").schedule == schedule
