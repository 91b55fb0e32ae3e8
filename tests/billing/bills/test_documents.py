"""What a bill's PDF shows, and how it is kept."""

import pytest
from django.core.files.storage import default_storage

from billing.bills.documents import pdf_of
from billing.bills.operations.charges import charge_for_work
from billing.bills.scanline import check_digit, scan_line
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.pdf.engine import read_asset


def test_a_bill_shows_what_the_rules_require(okaloosa):
    okaloosa.utility.phone = "555-0100"
    okaloosa.utility.emergency_phone = "555-0199"
    okaloosa.utility.save()
    okaloosa.open("RES", "2025-11-01", start_read=1000, service_since="2020-01-01", pressure_factor="1.25")
    okaloosa.load("usage", "meter,from,to,therms\nM1,2024-11-01,2024-12-01,75\n")
    okaloosa.bill("2025-12-07", make_pdfs=True)
    [bill] = okaloosa.bills()

    [page] = pdf_pages(bill.document.file.read())

    reads = ["ESTIMATED", "1000 Nov 1, 2025", "1060 Dec 1, 2025", "60 CCF", "1.250"]
    usage = ["7,500 cubic feet × 1,000 Btu ÷ 100,000", "2.50 now", "2.50 a year ago"]
    charges = ["RES Residential Service", "75.00 therms × $1.21530", "$91.15", "75.00 therms × $0.50000"]
    how_to_pay = ["$143.65", "Jan 1, 2026", "555-0100", "555-0199", "00000014365"]
    for shown in reads + usage + charges + how_to_pay:
        assert shown.replace(" ", "") in page.replace(" ", "")


def test_a_long_bill_loses_no_line_and_no_accent(okaloosa, staff):
    name = "Zoë Núñez-Łukasiewicz <b>& Hijos</b>"
    account = okaloosa.open("RES", "2025-11-01", name=name)
    by = staff()
    for n in range(40):
        charge_for_work(account=account, description=f"Visit {n:02}", amount=D(1), day=day("2025-11-02"), by=by)
    okaloosa.read("2025-12-01", 0)
    okaloosa.bill("2025-12-02")

    pages = pdf_pages(pdf_of(okaloosa.bills()[0]))

    assert len(pages) == 2
    assert name in pages[0]
    assert all(" ".join(pages).count(f"Visit {n:02}") == 1 for n in range(40))
    assert "Total new charges $55.00" in pages[1]


def test_a_lost_pdf_is_made_again_from_the_bills_own_copy(okaloosa):
    account = okaloosa.open("RES", "2025-11-01")
    okaloosa.read("2025-12-01", 10)
    okaloosa.bill("2025-12-02", make_pdfs=True)
    account.customer.name = "Renamed"
    account.customer.save()
    default_storage.delete(okaloosa.bills()[0].document.file.name)
    assert "Sample Customer 1" in pdf_pages(pdf_of(okaloosa.bills()[0]))[0]


def test_the_scan_line_ends_in_a_luhn_digit():
    assert check_digit("7992739871") == 3
    assert scan_line("1001", D("12.34")).startswith("04 000000001001 00000001234 ")


@pytest.mark.parametrize("url", ["file:///etc/hostname", "https://elsewhere.example/x.css"])
def test_the_renderer_reads_only_its_own_assets(url):
    with pytest.raises(ValueError, match="only the project's static files"):
        read_asset(url)
