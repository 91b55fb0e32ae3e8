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
    context = {"title": title, "utility": letterhead, "name": to[0], "mail_to": to[1:], "day": day, "panels": panels}
    return pdf.render("letters/statement.html", context)


def addressee(text: str) -> str:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if not 2 <= len(lines) <= 4:
        raise Refusal("Give a name, and then an address of up to three lines.")
    return "\n".join(lines)


def joined(documents: Iterable[bytes]) -> bytes:
    binder = PdfMerger(out := io.BytesIO())
    for document in documents:
        binder.add(document)
    binder.close()
    return out.getvalue()
