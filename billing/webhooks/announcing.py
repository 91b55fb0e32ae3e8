"""Turning what has happened into deliveries. Each names a record, and the API has the rest of it.

`billing/follow_ups.py` says when each `announce_` function is called.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from accounts.models import Account
from billing.bills.models import Bill
from billing.ledger.models import Entry
from billing.orders.models import Order
from billing.payments.models import Payment, Refund
from billing.webhooks.models import Delivery, Webhook
from billing.webhooks.sending import DELIVER
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.models import User


@dataclass(frozen=True)
class _Announcement:
    # One of `models.EVENTS`.
    event: str
    data: dict[str, Any]


def announce_entries(utility: Utility, entries: Sequence[Entry]) -> None:
    """Announce the bills that were issued, and the payments that were posted or returned."""
    _queue_deliveries(utility, _about_entries(entries))


def announce_order(order: Order, account: Account, by: User | None) -> None:
    """Announce that a service order is complete."""
    data = {"id": order.pk, "account": account.pk, "kind": order.kind}
    _queue_deliveries(order.utility, [_Announcement("order.completed", data)])


def announce_refunds(utility: Utility, refunds: Sequence[Any]) -> None:
    """Announce refunds that wait for approval, of an account's credit or of a project's advance."""
    announcements = []
    for refund in refunds:
        if isinstance(refund, Refund):
            data = {"id": refund.pk, "account": refund.account_id, "amount": refund.amount}
        else:
            data = {"id": refund.pk, "project": refund.project_id, "amount": refund.amount}
        announcements.append(_Announcement("refund.due", data))
    _queue_deliveries(utility, announcements)


def _about_entries(entries: Sequence[Entry]) -> Iterator[_Announcement]:
    """As a generator, it makes no query unless there is a webhook to tell."""
    bills = Bill.objects.filter(entry__in=entries).order_by("id")
    for bill in bills.values("id", "account", "number", "amount_due", "due_on"):
        yield _Announcement("bill.issued", dict(bill))

    payments = Payment.objects.order_by("id").values("id", "account", "amount", "date")
    for payment in payments.filter(entry__in=entries):
        yield _Announcement("payment.posted", dict(payment))

    reversed_entry_ids = [entry.reverses_id for entry in entries if entry.kind == Entry.Kind.PAYMENT_RETURNED]
    for payment in payments.filter(entry__in=reversed_entry_ids):
        yield _Announcement("payment.returned", dict(payment))


def _queue_deliveries(utility: Utility, announcements: Iterable[_Announcement]) -> None:
    webhooks = list(Webhook.objects.filter(active=True))
    if not webhooks:
        return
    deliveries = []
    for announcement in announcements:
        data = {"utility": utility.code, **announcement.data}
        for webhook in webhooks:
            if announcement.event in webhook.events:
                deliveries.append(Delivery(webhook=webhook, event=announcement.event, data=data))
    if deliveries:
        Delivery.objects.bulk_create(deliveries)
        jobs.enqueue(DELIVER)
