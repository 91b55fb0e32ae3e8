"""Statements and estimates: a letterhead, and the same panels that the admin shows."""

from collections.abc import Sequence
from datetime import date

from utilitybo import pdf
from utilitybo.admin.panels import Panel


def statement_pdf(
    title: str, letterhead: dict[str, str], to: Sequence[str], day: date, panels: Sequence[Panel]
) -> bytes:
    """`to` is a name and the lines of an address."""
    context = {"title": title, "utility": letterhead, "name": to[0], "mail_to": to[1:], "day": day, "panels": panels}
    return pdf.render("letters/statement.html", context)
