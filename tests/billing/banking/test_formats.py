"""Reading the files that banks send."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.banking.formats import lockbox, returns, statements
from billing.bills.scanline import account_in, scan_line
from billing.payments.operations.receiving import NewPayment, enter_batch
from tests.billing.banking.files import advice, bai2_file, lockbox_file, nacha_file
from tests.damage import damaged
from tests.office import D, day
from utilitybo.errors import Refusal

SUSPENSE = "242"
RETURNS = nacha_file("240222", advice("R01", "0" * 14 + "7", D("12.34")), advice("C01", "0" * 14 + "8", 0, "555"))
LOCKBOX = lockbox_file((1000, "ACCT 0042"), (2000, scan_line("A-7", D(20))), (400, "THANKS 0042"))
BAI2 = bai2_file(
    (165, 1000, "0042", "ACH"),
    (142, 2000, "", "GAS ACCOUNT NO. A-7"),
    (475, 999, "0042", "CHECK"),
    (195, 400, "", "WIRE"),
)


def numbered(text):
    return list(enumerate(text.splitlines(), start=1))


@pytest.mark.parametrize(
    "text",
    [
        RETURNS,
        "\r\n".join(line.rstrip() for line in RETURNS.splitlines()),
        RETURNS.replace("\n", ""),
        "\n".join(line for line in RETURNS.splitlines() if line[0] not in "58"),
    ],
    ids=["clean", "trimmed", "unbroken", "no batches"],
)
def test_returns_as_banks_send_them(text):
    assert returns.is_nacha(text)
    [returned, change], warnings = returns.read(numbered(text))
    assert warnings == []

    assert (returned.code, returned.trace[-1]) == ("R01", "7")
    assert returned.amount == D("12.34")
    assert returned.corrections == {}
    assert (change.code, change.trace[-1]) == ("C01", "8")
    assert change.amount == 0
    assert change.corrections == {"number": "555"}
    assert returned.day == change.day == day("2024-02-22")


@pytest.mark.parametrize("text", [LOCKBOX, BAI2], ids=["lockbox", "bai2"])
def test_receipts_go_to_the_account_that_they_name_or_to_suspense_and_only_once(fcg, text):
    for number in ("0042", "A-7"):
        fcg.open("RS-100", "2024-01-01", number)
    assert fcg.load("payments", text).stored == 3
    assert fcg.load("payments", text).stored == 0
    assert fcg.ledger("0042") == [("2024-02-10", "payment", "-10.00")]
    assert fcg.balance("A-7") == -20
    assert fcg.books()[SUSPENSE] == "-4.00"


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (LOCKBOX.replace("0000002000", "0000002001", 1), r"3 checks for \$34.00, but it has 3 for \$34.01"),
        (LOCKBOX.rpartition("\r\n7")[0], "cut short"),
        (BAI2.replace(",2000,", ",2001,"), "control total"),
        (BAI2.partition("\n49,")[0], "does not end with a 99 record"),
        (BAI2.replace("USD", "EUR"), "in EUR"),
        (RETURNS, "Import it as returns"),
    ],
)
def test_a_file_that_does_not_add_up_stores_nothing(fcg, text, says):
    with pytest.raises(Refusal, match=says):
        fcg.load("payments", text)


@given(st.from_regex(r"[A-Z0-9][A-Z0-9.-]{0,19}", fullmatch=True), st.decimals(0, 10**8, places=2))
def test_a_scan_line_gives_back_its_account(number, amount):
    line = scan_line(number, amount)
    assert account_in(f"MEMO {line}") == account_in(line.replace(" ", "")) == number
    assert account_in(line[:-1] + str((int(line[-1]) + 1) % 10)) != number


@pytest.mark.parametrize(
    ("read", "text"),
    [(returns.read, RETURNS), (lockbox.read, LOCKBOX), (statements.read, BAI2)],
    ids=["nacha", "lockbox", "bai2"],
)
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused(read, text, data):
    try:
        found = read(numbered(data.draw(damaged(text))))
    except Refusal as refusal:
        found = str(refusal)
    assert found is not None


def test_a_statement_passes_over_only_an_unnamed_credit_for_a_batch_that_is_keyed(fcg):
    fcg.open("RS-100", "2024-01-01", "1001")
    keyed = [NewPayment("1001", day("2024-02-09"), D(50))]
    enter_batch(
        utility=fcg.utility, day=day("2024-02-09"), reference="Slip", count=1, control_total=D(50), payments=keyed
    )
    details = (921, 5000, "1001", "A BANK'S OWN CODE"), (301, 5000, "", "DEPOSIT"), (175, 600, "0000001001", "CHECK")
    assert fcg.load("payments", bai2_file(*details)).stored == 2
    assert fcg.balance("1001") == -100
    assert fcg.books()[SUSPENSE] == "-6.00"
