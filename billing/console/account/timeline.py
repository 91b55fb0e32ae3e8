"""Everything that has happened on an account, newest first."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Model
from django.utils import timezone
from django.utils.html import format_html

from accounts.models import Account, Read
from billing.bills.admin.bills import bill_marks
from billing.bills.models import Bill
from billing.ledger.models import Entry
from utilitybo.admin.links import admin_url, link
from utilitybo.admin.panels import Panel

Happening = tuple[date, str, object, Decimal | None, Decimal | None]


def _money(account: Account, ledger: Sequence[tuple[Entry, Decimal]], bills: Sequence[Bill]) -> Iterator[Happening]:
    records: dict[int | None, Model] = {bill.entry_id: bill for bill in bills}
    records |= {payment.entry_id: payment for payment in account.payments.all()}
    records |= {late.charge_id: late for late in account.lateness.exclude(charge=None)}
    for entry, owed in reversed(ledger):
        record = records.get(entry.pk)
        named = link(record or entry, entry.description)
        said = format_html("{} {}", named, bill_marks(record)) if isinstance(record, Bill) else named
        yield entry.date, "Bill" if isinstance(record, Bill) else "Money", said, entry.amount, owed


def _the_rest(account: Account, most: int) -> Iterator[tuple[date, str, object]]:
    reads = Read.objects.filter(installation__account=account).select_related("installation__meter")
    for read in reads.order_by("-date")[:most]:
        remarks = [word for word in (read.type, read.status) if word not in (Read.Type.ACTUAL, Read.Status.ACCEPTED)]
        yield read.date, "Read", link(read, ", ".join([f"{read.reading} on meter {read.installation.meter}", *remarks]))
    for note in account.notes.select_related("written_by").order_by("-id")[:most]:
        yield note.date, "Note", f"{note.text} ({note.written_by or 'no name'})"
    for deposit in account.deposits.filter(received_on__isnull=False):
        yield deposit.received_on or account.starts, "Deposit", deposit
    for order in account.orders.order_by("-id")[:most]:
        yield order.scheduled_on, "Order", link(order, f"{order}: {order.status}")
    for letter in account.letters.defer("printed").order_by("-id")[:most]:
        yield letter.date, "Letter", letter
    for incident in account.incidents.filter(withdrawn=False).order_by("-id")[:most]:
        yield incident.date, "Record", incident
    for contact in account.contacts.order_by("-id")[:most]:
        yield timezone.localdate(contact.at), "Contact", f"{contact}. {contact.note}"


def timeline_panel(
    account: Account, ledger: Sequence[tuple[Entry, Decimal]], bills: Sequence[Bill], most: int
) -> Panel:
    rows = [*_money(account, ledger, bills), *((*each, None, None) for each in _the_rest(account, most))]
    rows.sort(key=lambda row: row[0], reverse=True)
    return Panel(
        "Timeline",
        headings=["Date", "", "", "$Amount", "$Balance"],
        rows=rows[:most],
        links=[("Show everything", f"{admin_url(account)}?everything=1")] if rows[most:] else [],
    )
