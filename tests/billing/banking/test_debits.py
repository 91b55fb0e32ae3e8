import achkit
import pytest
from django.test import Client

from billing.banking.models import Authorization, BankAdvice, Debit
from billing.banking.operations import advices, authorizing, debiting
from billing.bills.documents import pdf_of
from billing.imports.models import ImportBatch
from billing.imports.operations import open_original
from billing.payments.models import Payment
from tests.billing.banking.files import advice, nacha_file
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.security.encryption import unseal
from utilitybo.workdays import banking_day

BANK = {"routing": "011000015", "number": "99887766", "holder": "José Sample", "evidence": "Form 12, signed"}


@pytest.fixture
def office(indiantown):
    """One account on autopay, billed on Friday, February 2, 2024."""
    authorizing.set_up_bank(
        utility=indiantown.utility,
        bank_name="Sample Bank",
        routing="061000146",
        number="5550001",
        company_id="1000000001",
    )
    authorizing.start_autopay(account=indiantown.open("TS-1", "2024-01-01"), day=day("2024-01-10"), **BANK)
    indiantown.use("2024-01-01", 100)
    indiantown.bill("2024-02-02")
    indiantown.owed = indiantown.balance()
    return indiantown


def send(office, when):
    return debiting.make_debit_file(utility=office.utility, day=day(when))


def returned(office, *records):
    return office.load("returns", nacha_file("240222", *records))


@pytest.mark.parametrize(
    ("given", "open_on"),
    [
        ("2024-02-17", "2024-02-20"),
        ("2026-07-03", "2026-07-03"),
        ("2027-07-04", "2027-07-06"),
        ("2026-06-19", "2026-06-22"),
    ],
)
def test_the_banks_calendar(given, open_on):
    assert banking_day(day(given)) == day(open_on)


def test_a_bill_is_debited_once_on_the_first_banking_day_from_the_fifteenth(office):
    # The 17th is a Saturday, and the 19th a holiday.
    assert "from your bank account on Feb 20, 2024" in pdf_pages(pdf_of(office.bills()[0]))[0]
    with pytest.raises(Refusal, match="No debit is due by 2024-02-16"):
        send(office, "2024-02-15")
    assert (send(office, "2024-02-16").total, office.balance()) == (office.owed, office.owed)
    with pytest.raises(Refusal, match="No debit is due"):
        send(office, "2024-02-16")
    office.daily("2024-03-01")
    assert office.ledger("1", "payment", "late_charge") == [("2024-02-20", "payment", str(-office.owed))]


def test_with_no_day_in_the_tariff_the_debit_is_the_last_banking_day_in_time(books):
    assert books["fcg"].rules.payments.debit_date(day("2024-02-05"), day("2024-02-25")) == day("2024-02-23")


def test_an_independent_reader_finds_the_file_sound_and_balanced(office):
    for number, more in (("2", {"online": True, "savings": True}), ("3", {"business": True})):
        authorizing.pay_from_bank(
            account=office.open("TS-1", "2024-01-01", number), amount=D("10.05"), day=day("2024-02-16"), **BANK, **more
        )
    text = unseal(send(office, "2024-02-16").sealed_text)
    records, cents = text.splitlines(), int(office.owed * 100) + 2010
    assert achkit.validate(text)["ok"], achkit.validate(text)
    assert ({len(each) for each in records}, len(records)) == ({94}, 20)
    assert [each[50:53] for each in records if each[0] == "5"] == ["CCD", "PPD", "WEB", "CCD"]
    assert [each[1:3] for each in records if each[0] == "6"] == ["27", "27", "37", "22"]
    assert records[13][31:55] == f"{cents:012}" * 2
    assert "JOSE SAMPLE" in text


def test_only_what_is_still_unpaid_is_debited(office):
    office.pay("2024-02-10", 20)
    authorizing.pay_from_bank(account=office.account(), amount=D(5), day=day("2024-02-16"), **BANK)
    send(office, "2024-02-16")
    assert sorted(Debit.objects.values_list("amount", flat=True)) == [5, office.owed - 25]


def test_a_late_file_costs_the_customer_no_late_charge(office):
    office.daily("2024-02-26")
    send(office, "2024-02-26")
    office.daily("2024-02-27")
    assert (office.balance(), office.ledger("1", "payment")[0][0]) == (0, "2024-02-27")


def test_a_withdrawn_files_debits_go_into_the_next(office):
    debiting.withdraw_file(file=send(office, "2024-02-16"))
    assert send(office, "2024-02-20").total == office.owed


@pytest.mark.parametrize(
    ("code", "fee", "stays"), [("R01", 30, True), ("R02", 30, False), ("R10", 0, False), ("R97", 0, True)]
)
def test_a_return_is_matched_by_its_trace_even_before_the_payment_is_posted(office, code, fee, stays):
    trace = send(office, "2024-02-16").debits.get().trace
    assert [returned(office, advice(code, trace, office.owed)).stored for _ in range(2)] == [1, 0]
    assert (office.balance() - office.owed, office.account().autopay, Debit.objects.get().status) == (
        fee,
        stays,
        "returned",
    )


def test_a_return_that_does_not_match_waits_for_review(office):
    trace = send(office, "2024-02-16").debits.get().trace
    returned(office, advice("R01", trace, 1), advice("R01", "9" * 15, office.owed))
    assert (office.balance(), BankAdvice.objects.filter(status="review").count()) == (0, 2)
    advices.apply_advice(advice=BankAdvice.objects.get(amount=office.owed), payment=Payment.objects.get())
    assert office.balance() == office.owed + 30


def test_a_notice_of_change_corrects_the_numbers_which_are_nowhere_in_clear(office, api):
    trace = send(office, "2024-02-16").debits.get().trace
    returned(office, advice("C07", trace, 0, f"061000146{'4242424242':17}37"))
    given, batch = Authorization.objects.get(), ImportBatch.objects.get(kind="returns")
    assert (given.routing, unseal(given.sealed_number), given.savings) == ("061000146", "4242424242", True)
    shown = api().get("/api/v1/bank-authorizations/").content.decode()
    assert "4242424242" not in f"{shown}{vars(given)}{vars(batch)}{batch.file.read()}"
    assert b"4242424242" in open_original(batch).read()


def test_a_customer_pays_and_enrols_in_the_portal(office):
    account, client = office.open("TS-1", "2024-01-01", "2"), Client()
    user = User.objects.create_user("sample@customers.example")
    account.portal_access.create(user=user, holder=True)
    client.force_login(user)
    form = {
        "holder": "Sample",
        "routing": "011000015",
        "number": "12345",
        "again": "12345",
        "agreed": "on",
        "amount": 9,
    }
    for task, wrong, says in (
        ("pay", {"routing": "011000016"}, "not a routing"),
        ("autopay", {"again": "1"}, "differ"),
    ):
        assert says in client.post(f"/portal/accounts/{account.pk}/{task}/", form | wrong).content.decode()
        assert client.post(f"/portal/accounts/{account.pk}/{task}/", form).status_code == 302
    assert "already have a payment" in client.post(f"/portal/accounts/{account.pk}/pay/", form).content.decode()
    given = account.authorizations.order_by("id")
    assert [(each.entry_class, each.recurring) for each in given] == [("WEB", False), ("WEB", True)]
    assert "Agreed to by sample@customers.example from 127.0.0.1" in given[0].evidence
