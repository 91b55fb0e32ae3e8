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
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

Lines = Iterator[tuple[int, list[str]]]


@dataclass(frozen=True)
class Layout:
    """One way to read a file: a separator to try, or one sheet of a workbook."""

    lines: Callable[[], Lines]
    separator: str = ""


class BrokenLine(Refusal):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")


def headed(header: list[str], rows: Callable[[], Iterable[tuple[int, list[str]]]], separator: str = "") -> Layout:
    """A table made from a file that has no header of its own."""
    return Layout(lambda: chain([(0, header)], rows()), separator)


def opening_text(file: IO[bytes]) -> str:
    """Enough of a file to tell its format by."""
    file.seek(0)
    head = file.read(4096)
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "latin-1")
    return head.decode(encoding, "ignore").lstrip()


def text_layout(file: IO[bytes]) -> Layout:
    """Each line whole, as one cell."""
    file.seek(0)
    encoding = _encoding(file, file.read(4096))

    def lines() -> Lines:
        with _as_text(file, encoding) as text:
            yield from ((number, [line.rstrip("\r\n\x1a")]) for number, line in enumerate(text, start=1))

    return Layout(lines)


@contextmanager
def _as_text(file: IO[bytes], encoding: str) -> Iterator[io.TextIOWrapper]:
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, newline="")
    try:
        yield text
    finally:
        if not file.closed:
            text.detach()


def layouts(file: IO[bytes]) -> list[Layout]:
    file.seek(0)
    head = file.read(4096)
    if not head.strip():
        raise Refusal("the file is empty.")
    if head.startswith(b"PK\x03\x04"):
        return _sheets(file)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise Refusal("this is an old or password-protected Excel file. Save it as XLSX or CSV, with no password.")
    encoding = _encoding(file, head)
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', head.decode(encoding, "ignore"), re.IGNORECASE)
    separators = declared[1] if declared and declared[1] in SEPARATORS + ":~^" else SEPARATORS
    return [Layout(partial(_text_lines, file, encoding, separator), separator) for separator in separators]


def _encoding(file: IO[bytes], head: bytes) -> str:
    candidates = next(([name] for mark, name in _MARKS if head.startswith(mark)), None)
    if candidates is None and b"\0" in head:
        # Unmarked UTF-16 of mostly Latin text has a zero in every other byte.
        even, odd = head[0::2].count(0), head[1::2].count(0)
        if max(even, odd) < len(head) / 4:
            raise Refusal("this is not a table. Save it as CSV or XLSX.")
        candidates = ["utf-16-be" if even > odd else "utf-16-le"]
    for encoding in candidates or ["utf-8", "cp1252"]:
        if _decodes(file, encoding):
            if encoding == "cp1252":
                _refuse_mixed(file)
            return encoding
    raise Refusal("the text is not valid UTF-8, UTF-16 or Windows-1252. Save it again as CSV UTF-8.")


def _refuse_mixed(file: IO[bytes]) -> None:
    """Read as Windows-1252, the UTF-8 lines of a file with one stray byte would be garbled."""
    file.seek(0)
    stray, has_utf8 = 0, False
    for number, line in enumerate(file, start=1):
        text = line.decode("utf-8", "replace")
        has_utf8 = has_utf8 or not text.replace("\ufffd", "").isascii()
        stray = stray or (number if "\ufffd" in text else 0)
        if stray and has_utf8:
            raise BrokenLine(
                stray, "it has a byte that is not UTF-8, though other text is. Save it again as CSV UTF-8."
            )


def _decodes(file: IO[bytes], encoding: str) -> bool:
    file.seek(0)
    try:
        for _ in codecs.iterdecode(iter(partial(file.read, 1 << 16), b""), encoding):
            pass
    except UnicodeError:
        return False
    return True


def _text_lines(file: IO[bytes], encoding: str, separator: str) -> Lines:
    with _as_text(file, encoding) as text:
        yield from _separated(text, separator)


def _separated(text: Iterable[str], separator: str) -> Lines:
    ended = "\0end of file\0"
    # An unclosed quote swallows every later row. A closing sentinel shows when that happened.
    reader = csv.reader(chain(text, [ended]), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [ended]:
                return
            if cells and cells[-1].endswith(ended):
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
    match value := cell.value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case datetime():
            return value.date().isoformat()
        case date():
            return value.isoformat()
        case int() | float():
            digits = f"{Decimal(f'{value:.15g}'):f}"  # Excel keeps 15 digits; the rest is binary noise.
            padded = re.fullmatch("0+", cell.number_format or "")
            return digits.zfill(len(padded[0])) if padded else digits
    return str(value)
