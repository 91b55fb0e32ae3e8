import io
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from utilitybo.errors import Refusal
from utilitybo.tables.reader import Column, Table
from utilitybo.tables.values import parse_date, parse_decimal, parse_identifier
from utilitybo.tables.writer import write_table

COLUMNS = [
    Column("name", parse_identifier, required=True),
    Column("date", parse_date, required=True, synonyms=("read date",)),
    Column("amount", parse_decimal, required=True),
]
CLEAN = "name,date,amount\nZoë,2025-03-04,1234.5\n007,2025-03-15,-12\n"
EXPECTED = [("Zoë", date(2025, 3, 4), D("1234.5")), ("007", date(2025, 3, 15), D(-12))]


def rows(content, **options):
    table = Table(io.BytesIO(content if isinstance(content, bytes) else content.encode()), COLUMNS, **options)
    return [row.problems or tuple(row.values.values()) for row in table]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", "\t", ";", "|"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encoding_separator_and_line_ends_are_found(encoding, separator, line_end):
    assert rows(CLEAN.replace(",", separator).replace("\n", line_end).encode(encoding)) == EXPECTED


def test_a_report_as_a_person_saves_it():
    head = "sep=,\nMonthly export\n\n NAME ,Read Date,Amount,Note\n"
    assert rows(head + 'Zoë,3/4/25,"$1,234.50",x\n,,,\n="007",15 Mar 2025,(12.00),\nTotal,,1222.50,\n') == EXPECTED


def test_a_workbook_keeps_its_dates_and_padded_numbers():
    workbook = Workbook()
    file = io.BytesIO()
    for row in [("name", "date", "amount"), ("Zoë", date(2025, 3, 4), 1234.5), (7, date(2025, 3, 15), -12)]:
        workbook.active.append(row)
    workbook.active["A3"].number_format = "000"
    workbook.save(file)
    assert rows(file.getvalue()) == EXPECTED


def test_a_field_can_come_from_another_header_or_be_fixed():
    found = rows("When,amount\n2025-03-04,1234.5\n", mapping={"date": "when"}, constants={"name": "Zoë"})
    assert found == EXPECTED[:1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("name,date\nx,2025-01-01\n", "line 1: there is no column for amount"),
        ("name,date,amount,amount\n", "could be"),
        ('name,date,amount\n"x,2025-01-01,1\ny,2025-01-01,1\n', "line 2: a quotation mark"),
        ("name,date,amount\nx,1/2/2025,1\ny,25/2/2025,1\n", "line 3: .* day before the month"),
        (CLEAN.encode() + b"Pe\xf1a,2025-01-01,1\n", "line 4: .* not UTF-8"),
        (b"PK\x03\x04broken", "not an XLSX"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_whole(content, cause):
    with pytest.raises(Refusal, match=cause):
        rows(content)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,2025-02-30,1", "not a day of the calendar"),
        ('x,2025-01-01,"1,5"', "decimal comma"),
        ("x,2025-01-01,1,234", "more cells than the header"),
        ("1.2E+11,2025-01-01,1", "spreadsheet has shortened"),
        ("x,,1", "date: it is empty"),
    ],
)
def test_a_doubtful_value_is_named_and_never_guessed(row, cause):
    [[problem]] = rows(f"name,date,amount\n{row}\n")
    assert cause in problem


@given(st.binary(max_size=80) | st.text(',;"\n\r\t0123456789/-.x', max_size=60).map(lambda t: (CLEAN + t).encode()))
def test_any_bytes_are_read_or_refused(content):
    try:
        found = rows(content)
    except Refusal as refusal:
        found = [[str(refusal)]]
    assert all(found)


def test_text_that_looks_like_a_formula_stays_text():
    text = io.BytesIO()
    workbook = io.BytesIO()
    for file, file_format in ((text, "csv"), (workbook, "xlsx")):
        write_table(file, ["name", "amount"], [{"name": "=1+1", "amount": D("-2.50")}], file_format)
    assert text.getvalue().splitlines()[1] == b"'=1+1,-2.50"
    assert load_workbook(workbook).active["A2"].data_type == "s"
