"""Cells out of a file, whatever its encoding, separator or container. Files are streamed."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from itertools import chain
from typing import IO, Any

from utilitybo.errors import Refusal

SEPARATORS = ",\t;|"
MAX_UNPACKED_BYTES = 1024**3
# Enough of a file to tell its format by.
_HEAD_BYTES = 4096
_ZIP_SIGNATURE = b"PK\x03\x04"
_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
# UTF-32's come first, as one of them starts with one of UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

# Each row's line number, and its cells.
Lines = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Layout:
    """One way to read a file: a separator to try, or one sheet of a workbook."""

    lines: Callable[[], Lines]
    separator: str = ""


class BrokenLine(Refusal):
    """A line that makes the whole file unreadable."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def headed(header: list[str], rows: Callable[[], Iterable[tuple[int, list[str]]]], separator: str = "") -> Layout:
    """A table made from a file that has no header of its own."""
    return Layout(lambda: chain([(0, header)], rows()), separator)


def opening_text(file: IO[bytes]) -> str:
    """Enough of a file to tell its format by."""
    head = _head(file)
    return head.decode(_marked_encoding(head) or "latin-1", "ignore").lstrip()


def text_layout(file: IO[bytes]) -> Layout:
    """Each line whole, as one cell."""
    encoding = _encoding(file, _head(file))

    def lines() -> Lines:
        with _as_text(file, encoding) as text:
            for number, line in enumerate(text, start=1):
                yield number, [line.rstrip("\r\n\x1a")]

    return Layout(lines)


def _head(file: IO[bytes]) -> bytes:
    file.seek(0)
    return file.read(_HEAD_BYTES)


@contextmanager
def _as_text(file: IO[bytes], encoding: str) -> Iterator[io.TextIOWrapper]:
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    try:
        yield text
    finally:
        if not file.closed:
            text.detach()  # Or else the wrapper would close the file, which is read more than once.


def layouts(file: IO[bytes]) -> list[Layout]:
    """Every way in which the file might be read. The caller picks the one that makes sense of it."""
    head = _head(file)
    if not head.strip():
        raise Refusal("the file is empty.")
    if head.startswith(_ZIP_SIGNATURE):
        return _sheets(file)
    if head.startswith(_OLD_EXCEL_SIGNATURE):
        raise Refusal("this is an old or password-protected Excel file. Save it as XLSX or CSV, with no password.")
    encoding = _encoding(file, head)
    separators = _possible_separators(head.decode(encoding, "ignore"))
    return [Layout(partial(_text_lines, file, encoding, separator), separator) for separator in separators]


def _possible_separators(opening: str) -> str:
    """A file made for Excel may name its separator in a first line such as `sep=;`."""
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', opening, re.IGNORECASE)
    if declared and declared[1] in SEPARATORS + ":~^":
        return declared[1]
    return SEPARATORS


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    return None


def _possible_encodings(head: bytes) -> list[str]:
    if marked := _marked_encoding(head):
        return [marked]
    if b"\0" not in head:
        return ["utf-8", "cp1252"]
    # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    if max(even_zeros, odd_zeros) < len(head) / 4:
        raise Refusal("this is not a table. Save it as CSV or XLSX.")
    return ["utf-16-be" if even_zeros > odd_zeros else "utf-16-le"]


def _encoding(file: IO[bytes], head: bytes) -> str:
    for encoding in _possible_encodings(head):
        if _decodes(file, encoding):
            if encoding == "cp1252":
                _refuse_mixed_encodings(file)
            return encoding
    raise Refusal("the text is not valid UTF-8, UTF-16 or Windows-1252. Save it again as CSV UTF-8.")


def _refuse_mixed_encodings(file: IO[bytes]) -> None:
    """Read as Windows-1252, the UTF-8 lines of a file with one stray byte would be garbled."""
    file.seek(0)
    first_stray_line = None
    has_utf8 = False
    for number, line in enumerate(file, start=1):
        text = line.decode("utf-8", "replace")
        if not text.replace("\N{REPLACEMENT CHARACTER}", "").isascii():
            has_utf8 = True
        if first_stray_line is None and "\N{REPLACEMENT CHARACTER}" in text:
            first_stray_line = number
        if first_stray_line and has_utf8:
            cause = "it has a byte that is not UTF-8, though other text is. Save it again as CSV UTF-8."
            raise BrokenLine(first_stray_line, cause)


def _decodes(file: IO[bytes], encoding: str) -> bool:
    file.seek(0)
    blocks = iter(partial(file.read, 64 * 1024), b"")
    try:
        for _ in codecs.iterdecode(blocks, encoding):
            pass
    except UnicodeError:
        return False
    return True


def _text_lines(file: IO[bytes], encoding: str, separator: str) -> Lines:
    with _as_text(file, encoding) as text:
        yield from _separated(text, separator)


def _separated(text: Iterable[str], separator: str) -> Lines:
    # An unclosed quote swallows every later row. Then it swallows this extra last line too, which gives it away.
    sentinel = "\0end of file\0"
    reader = csv.reader(chain(text, [sentinel]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [sentinel]:
                return
            if cells and cells[-1].endswith(sentinel):
                raise BrokenLine(line, "a quotation mark is opened and never closed.")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise BrokenLine(line, f"it cannot be read as a row ({error}). Is a quotation mark left open?") from error


def _sheets(file: IO[bytes]) -> list[Layout]:
    from openpyxl import load_workbook  # Slow to import, and most files are text.

    try:
        with zipfile.ZipFile(file) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise Refusal(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // 1024**2} MB. Save it as CSV.")
        workbook = load_workbook(file, read_only=True, data_only=True)
    except Refusal:
        raise
    except Exception as error:  # openpyxl raises whatever its ZIP and XML readers do.
        raise Refusal("this is not an XLSX workbook, or it is damaged. Save it again as XLSX or CSV.") from error
    return [Layout(partial(_sheet_lines, sheet)) for sheet in workbook.worksheets]


def _sheet_lines(sheet: Any) -> Lines:
    sheet.reset_dimensions()  # Some programs record a wrong size, which would cut rows off.
    line = 0
    try:
        for line, row in enumerate(sheet.iter_rows(), start=1):
            yield line, [_cell_text(cell) for cell in row]
    except Exception as error:
        raise BrokenLine(line + 1, "the workbook is damaged here.") from error


def _cell_text(cell: Any) -> str:
    """A workbook's cell as it would be written in a CSV file."""
    value = cell.value
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case datetime():
            return value.date().isoformat()
        case date():
            return value.isoformat()
        case int() | float():
            return _number_text(value, cell.number_format or "")
    return str(value)


def _number_text(value: int | float, number_format: str) -> str:
    exact = Decimal(f"{value:.15g}")  # Excel keeps 15 digits; the rest is binary noise.
    digits = f"{exact:f}"
    if re.fullmatch("0+", number_format):
        return digits.zfill(len(number_format))  # As an account number is shown, with its leading zeros.
    return digits
