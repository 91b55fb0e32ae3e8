from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from billing.bills.models import BillLine
from billing.ledger.models import Entry
from billing.ledger.queries import position
from billing.payments.models import Payment
from utilitybo.db import sum_of
from utilitybo.money import ZERO, total


def written_off(account_ids: Iterable[int]) -> dict[int, Decimal]:
    """What each account has had written off, and not yet paid."""
    entries = Entry.objects.filter(account__in=account_ids, kind__in=(Entry.Kind.WRITE_OFF, Entry.Kind.RECOVERY))
    return defaultdict(
        lambda: ZERO, {pk: -net for pk, net in entries.values_list("account").annotate(net=sum_of("amount"))}
    )


@dataclass(frozen=True)
class Share:
    """Part of a payment, and what it paid. No entry: it is still a credit."""

    entry: Entry | None
    amount: Decimal
    # One of the kinds of line that the tariff has paid first.
    part: str = ""


def allocation(payment: Payment) -> list[Share]:
    """What a payment pays, as the account now stands."""
    if payment.account is None or not payment.stands:
        return []
    first, applications = payment.utility.rules.payments.first, position(payment.account).applications
    ours = [each for each in applications if each.credit_id == payment.entry_id]
    entries = Entry.objects.in_bulk([each.charge_id for each in ours])
    lines = BillLine.objects.filter(bill__entry__in=entries, kind__in=first).order_by()
    parts = {
        (pk, kind): owed for pk, kind, owed in lines.values_list("bill__entry", "kind").annotate(owed=sum_of("amount"))
    }
    shares = []
    for applied in ours:
        entry, left = entries[applied.charge_id], applied.amount
        before = total(
            each.amount for each in applications[: applications.index(applied)] if each.charge_id == entry.pk
        )
        for kind in first:
            owed = max(parts.get((entry.pk, kind), ZERO), ZERO)
            if amount := min(left, max(owed - before, ZERO)):
                shares.append(Share(entry, amount, kind))
            before, left = max(before - owed, ZERO), left - amount
        shares += [Share(entry, left)] if left else []
    credit = payment.amount - total(share.amount for share in shares)
    return [*shares, Share(None, credit)] if credit else shares
