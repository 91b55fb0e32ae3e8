"""Templates, saved mappings, the move from another system, and the mail house's file."""

import csv
import io
import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given

from accounts.models import PastUsage
from accounts.operations.opening import change_particulars
from billing.imports.kinds import KINDS
from billing.imports.mappings import save_mapping, template_of
from billing.imports.models import ImportBatch
from billing.letters.writing import letter
from billing.printing.operations import start_mailing
from billing.reports.base import Scope
from billing.reports.catalog import REPORTS
from billing.transport.operations.suppliers import add_supplier
from tests.damage import damaged
from tests.office import D, day
from tests.pages import pdf_pages
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.tables.reader import Column, Table
from utilitybo.tables.values import parse_amount, parse_date


def as_excel_types_it(cell):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return datetime.fromisoformat(cell)
    if re.fullmatch(r"\d+\.\d+", cell):
        return float(cell)
    return cell


def as_workbook(rows):
    book = openpyxl.Workbook()
    for row in [["Exported for the office"], [], *rows]:
        book.active.append([as_excel_types_it(cell) for cell in row])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def as_text(rows, separator=",", end="\r\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator=end).writerows(rows)
    return out.getvalue()


def resavings(rows):
    shouted = [[name.upper().replace("_", " ") for name in rows[0]], *rows[1:]]
    american = [[re.sub(r"^(\d{4})-0?(\d+)-0?(\d+)$", r"\2/\3/\1", cell) for cell in row] for row in rows]
    yield as_text(rows, "\t").encode("utf-16")
    yield ("sep=;\r\n" + as_text(rows, ";")).encode("utf-8-sig")
    yield as_text([["Report – March"], [], *shouted, [""] * 3, ["Total for March"]], end="\r").encode("cp1252")
    yield as_text(american, "|", "\n").encode()
    yield as_workbook(rows)


@pytest.mark.parametrize("kind", KINDS)
def test_a_template_imports_and_its_resavings_read_the_same(fcg, kind):
    def rows_of(name):
        headers, [example] = template_of(fcg.utility, name)
        return [headers, list(example.values())]

    if kind == "gas_days":
        office = {"address": "1 Main Street", "city": "Sampleton", "state": "FL", "zip": "00000", "agreement": "1"}
        add_supplier(utility=fcg.utility, name="Sample", month=day("2026-01-01"), **office)
    for earlier in {"accounts": [], "gas_days": [], "returns": ["accounts", "payments"]}.get(kind, ["accounts"]):
        fcg.load(earlier, as_text(rows_of(earlier)))
    clean = fcg.load(kind, as_text(rows_of(kind)), dry_run=True)
    assert clean.stored == 1
    for content in resavings(rows_of(kind)):
        again = fcg.load(kind, content, dry_run=True)
        assert again.counts == clean.counts
        assert again.preview["sample"] == clean.preview["sample"]


@given(damaged('Title\naccount,date,amount\n"1",3/15/2024,"$1,234.50"\n2,2024-03-16,(2.00)\n'))
def test_a_damaged_table_is_read_or_refused(text):
    columns = [Column("account", required=True), Column("date", parse_date), Column("amount", parse_amount)]
    try:
        results = [row.problems or row.values for row in Table(io.BytesIO(text.encode()), columns)]
    except Refusal as refusal:
        results = [str(refusal)]
    assert all(results)


@pytest.mark.parametrize(
    ("how", "text"),
    [
        (
            {
                "shape": "fixed",
                "places": {"account": "2-7", "date": "8-13", "amount": "14-20 cents"},
                "prefix": "D",
                "date_format": "MMDDYY",
            },
            "HEADER\nD0042  0203240001250\nT1",
        ),
        (
            {"shape": "numbered", "places": {"account": "3", "date": "1", "amount": "2"}, "skip_lines": 1},
            "v2\n2024-02-03;12.5;0042",
        ),
        (
            {"places": {"date": "Fecha"}, "constants": {"account": "0042"}, "date_format": "DD/MM/YYYY"},
            "Fecha,Amount\n3/2/2024,12.50",
        ),
    ],
)
def test_a_saved_mapping(fcg, command, tmp_path, how, text):
    fcg.open("RS-100", "2024-01-01", "0042")
    save_mapping(utility=fcg.utility, name="Kiosk", kind="payments", **how)
    (tmp_path / "in.txt").write_text(text)
    command("import_file", "payments", tmp_path / "in.txt", "--utility=fcg", "--mapping=kiosk")
    assert fcg.ledger("0042") == [("2024-02-03", "payment", "-12.50")]


def test_an_upload_shows_totals_and_its_bad_rows_can_be_put_right_and_imported(fcg, browser):
    fcg.open("RS-100", "2024-01-01")
    clerk = browser("Billing")
    content = b"Acct,Date Paid,Amount\n1,2/3/2024,$10\n1,2/4/2024,ten\n1,2/5/2024,2.5"
    given = {"utility": fcg.utility.pk, "kind": "payments", "file": SimpleUploadedFile("p.csv", content)}
    page = clerk.post(list_url(ImportBatch, "upload"), given, follow=True).content.decode()
    assert "<dt>date</dt><dd>Date Paid</dd>" in page
    assert "<dt>amount</dt><dd>12.50</dd>" in page
    bad = b"".join(clerk.get(admin_url(ImportBatch.objects.get(name="p.csv"), "problems")).streaming_content)
    assert b"is not a number" in bad
    assert fcg.load("payments", bad.replace(b",ten,", b",10,")).stored == 1


def test_usage_in_no_known_unit_is_not_guessed_at(fcg):
    fcg.open("RS-100", "2024-01-01")
    text = "meter,End Date,Days In Bill,Usage\nM1,12/31/2023,30,41"
    with pytest.raises(Refusal, match='what unit "Usage" is in'):
        fcg.load("usage", text)
    fcg.load("usage", text, constants={"unit": "dth"})
    assert list(PastUsage.objects.values_list("starts", "therms")) == [(day("2023-12-01"), 410)]


def report(office, name):
    return [list(row.values()) for row in REPORTS[name].rows(Scope(office.utility))]


def test_moving_in_ends_in_a_reconciliation_and_a_parallel_run(fcg):
    for number in "123":
        fcg.open(
            "RS-100",
            "2024-01-01",
            number,
            service_since="2023-01-01",
            deposit=50 if number == "1" else 0,
            deposit_date="2023-01-01",
        )
    fcg.load("balances", "account,amount,due\n1,30,2024-01-10\n1,20,2023-11-15\n2,(5.00),2024-01-01")
    fcg.load(
        "advances",
        "project,applicant,address,advance,refunded,in_service,as_of\n"
        'Oak,Sample,"1 St, Town",900,100,2021-01-01,2024-01-01',
    )
    totals = {item.strip(): [count, amount] for item, count, amount in report(fcg, "conversion")}
    assert totals["Opening balances"] == [2, 45]
    assert totals["of which 31 to 60 days past due"] == [1, 20]
    assert totals["Deposits"] == [1, 50]
    assert totals["Advances held"] == [1, 800]
    assert totals["WARNING: of which no interest is known to have been paid"] == [1, 50]
    assert list(totals.values())[-2:] == [[None, 805], [None, 0]]

    fcg.load_rows("reads", [{"meter": f"M{number}", "date": "2024-02-01", "reading": 20} for number in "123"])
    fcg.bill("2024-02-05")
    # 19.00 + 11.48 + 16.00 + 2.00 + 0.50.
    fcg.load("old_bills", "account,to,charges,therms\n1,2024-02-02,48.98,20\n2,2024-02-01,50,21\n9,2024-02-01,7,")
    assert [(row[0], row[4], row[-1]) for row in report(fcg, "parallel_run")] == [
        ("2", D("-1.02"), "Therms differ"),
        ("3", D("48.98"), "Not billed there"),
        ("9", -7, "Not billed here"),
    ]


def test_a_runs_paper_is_bound_in_zip_order_with_a_manifest(fcg, command, tmp_path):
    for number, code in (("1", "33333"), ("2", "11111"), ("3", "22222")):
        fcg.open("RS-100", "2024-01-01", number, zip=code)
        fcg.use("2024-01-01", 20, meter=f"M{number}")
    change_particulars(account=fcg.account("3"), paperless=True)
    fcg.account("3").portal_access.create(user=User.objects.create_user("sample@customers.example"))
    letter(fcg.account("1"), "deposit_bill", day("2024-02-04"), amount=D(40), due=day("2024-02-11")).save()
    fcg.bill("2024-02-05")
    bound, manifest = map(Path, command("print_run", "fcg", tmp_path).split())
    rows = [
        (row["account"], row["kind"], row["first_page"]) for row in csv.DictReader(manifest.read_text().splitlines())
    ]
    assert rows == [("2", "bill", "1"), ("1", "bill", "2"), ("1", "letter", "3")]
    assert [re.search(r"\d{5}", page.partition("Sampleton, FL")[2])[0] for page in pdf_pages(bound.read_bytes())] == [
        "11111",
        "33333",
        "33333",
    ]
    with pytest.raises(Refusal, match="nothing to print"):
        start_mailing(utility=fcg.utility, day=day("2024-02-06"))


@pytest.mark.parametrize("last", ["Total,,2024-02-10,75", ",Total,2024-02-10,75", "Total for March,,,75"])
def test_a_total_row_is_no_payment_though_it_would_parse(fcg, last):
    fcg.load("payments", f"account,name,date,amount\n1,Total Fitness,2024-02-10,50\n2,Total,2024-02-10,25\n{last}")
    assert fcg.books()["131"] == "75.00"


def test_an_earlier_occupants_history_is_left_out(fcg):
    fcg.open("RS-100", "2024-01-01", service_since="2023-11-01")
    assert (
        fcg.load("usage", "meter,from,to,therms\nM1,2023-01-01,2023-02-01,777\nM1,2023-11-01,2023-12-01,9").stored == 1
    )


@pytest.mark.parametrize(("reason", "fee"), [("NSF", 25), ("", 25), ("Stop payment", 0), ("Returned (R10)", 0)])
def test_a_fee_is_only_for_want_of_funds_or_an_account(fcg, reason, fee):
    fcg.open("RS-100", "2024-01-01")
    fcg.pay("2024-01-05", 10, reference="7")
    fcg.load("returns", f"reference,date,reason\n7,2024-01-09,{reason}")
    assert fcg.balance() == fee
