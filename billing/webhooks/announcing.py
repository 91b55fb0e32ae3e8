"""Turning what has happened into deliveries. Each names a record, which the API has the rest of."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from accounts.models import Account
from billing.bills.models import Bill
from billing.ledger.models import Entry
from billing.payments.models import Payment
from billing.webhooks.models import Delivery, Webhook
from billing.webhooks.sending import DELIVER
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.models import User


def _queue(utility: Utility, events: Callable[[], Iterable[tuple[str, dict[str, Any]]]]) -> None:
    if hooks := list(Webhook.objects.filter(active=True)):
        made = Delivery.objects.bulk_create(
            Delivery(webhook=hook, event=event, data={"utility": utility.code, **data})
            for event, data in events()
            for hook in hooks
            if event in hook.events
        )
        if made:
            jobs.enqueue(DELIVER)


def announce_entries(utility: Utility, entries: Sequence[Entry]) -> None:
    def events() -> Iterator[tuple[str, dict[str, Any]]]:
        for bill in (
            Bill.objects.filter(entry__in=entries)
            .order_by("id")
            .values("id", "account", "number", "amount_due", "due_on")
        ):
            yield "bill.issued", dict(bill)
        returned = [entry.reverses_id for entry in entries if entry.kind == Entry.Kind.PAYMENT_RETURNED]
        for event, found in (("payment.posted", [entry.pk for entry in entries]), ("payment.returned", returned)):
            for payment in (
                Payment.objects.filter(entry__in=found).order_by("id").values("id", "account", "amount", "date")
            ):
                yield event, dict(payment)

    _queue(utility, events)


def announce_order(order: Any, account: Account, by: User | None) -> None:
    _queue(order.utility, lambda: [("order.completed", {"id": order.pk, "account": account.pk, "kind": order.kind})])


def announce_refunds(utility: Utility, refunds: Sequence[Any]) -> None:
    def data(refund: Any) -> dict[str, Any]:
        owner = "account" if hasattr(refund, "account_id") else "project"
        return {"id": refund.pk, owner: getattr(refund, f"{owner}_id"), "amount": refund.amount}

    _queue(utility, lambda: [("refund.due", data(refund)) for refund in refunds])
