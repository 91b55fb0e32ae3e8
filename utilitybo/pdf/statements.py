"""Statements and estimates: a letterhead, and the same panels that the admin shows."""

import io
from collections.abc import Iterable, Sequence
from datetime import date

from utilitybo import pdf
from utilitybo.admin.panels import Panel
from utilitybo.errors import Refusal
from utilitybo.pdf.merge import PdfMerger


def statement_pdf(
    title: str, letterhead: dict[str, str], to: Sequence[str], day: date, panels: Sequence[Panel]
) -> bytes:
    """`to` is a name and the lines of an address."""
    name, *address = to
    context = {"title": title, "utility": letterhead, "name": name, "mail_to": address, "day": day, "panels": panels}
    return pdf.render("letters/statement.html", context)


def addressee(text: str) -> str:
    """Tidy a typed name and address. Refuses one that is not two to four lines."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if not 2 <= len(lines) <= 4:
        raise Refusal("Give a name, and then an address of up to three lines.")
    return "\n".join(lines)


def joined(documents: Iterable[bytes]) -> bytes:
    """Several PDFs as one, in memory."""
    out = io.BytesIO()
    merger = PdfMerger(out)
    for document in documents:
        merger.add(document)
    merger.close()
    return out.getvalue()
