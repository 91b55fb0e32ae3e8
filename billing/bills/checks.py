"""What `verify` asks of the bills."""

from collections.abc import Iterator
from typing import Any

from django.db.models import F, Max, OuterRef, Q, Subquery, Window
from django.db.models.functions import Lag

from billing.bills.models import Bill
from billing.ledger.models import Entry
from tariffs.models import Utility
from utilitybo.db import Cents, sum_of


def bills_add_up(utility: Utility) -> Iterator[str]:
    """Each bill equals its lines and its entry."""
    bills: Any = Bill.objects.filter(utility=utility).defer("printed")
    for bill in bills.annotate(lines_total=sum_of("lines__amount")).exclude(lines_total=F("charges")):
        yield f"{bill} charges {bill.charges}, but its lines add up to {bill.lines_total}."
    for bill in bills.exclude(
        entry__amount=Cents(F("charges") - F("deferred")), entry__account=F("account")
    ).select_related("entry"):
        yield f"{bill} charges {bill.charges}, but its entry posts {bill.entry.amount}."
    summary = Cents(F("previous_balance") + F("payments") + F("adjustments") + F("charges") - F("deferred"))
    for bill in bills.annotate(summed=summary).exclude(summed=F("amount_due")):
        yield f"{bill} asks for {bill.amount_due}, but its summary adds up to {bill.summed}."
    entries = Entry.objects.filter(utility=utility)
    for entry in entries.filter(
        Q(kind=Entry.Kind.BILL, bill=None) | Q(kind=Entry.Kind.BILL_CANCELLED, cancelled_bill=None)
    ):
        yield f"Entry {entry.pk} ({entry.description}) has no bill."
    for bill in bills.filter(cancellation__isnull=False).exclude(cancellation__reverses=F("entry")):
        yield f"{bill} is marked as canceled, but its entry is not reversed."


def periods_join(utility: Utility) -> Iterator[str]:
    """Each account's live bills follow one another, with no day missed or billed twice."""
    live = Bill.objects.live().filter(utility=utility)
    chained = live.annotate(before=Window(Lag("ends"), partition_by="account", order_by="starts"))
    for number, starts, before in chained.values_list("number", "starts", "before").iterator():
        if before and before != starts:
            yield f"Bill {number} starts on {starts}, but the one before it ended on {before}."
    last = live.filter(account=OuterRef("pk")).values("account").annotate(last=Max("ends")).values("last")
    accounts = utility.accounts.annotate(last=Subquery(last))
    for number, noted, actual in accounts.values_list("number", "billed_through", "last").iterator():
        if noted != actual:
            yield f"Account {number} is marked as billed through {noted}, but its bills end on {actual}."
