"""What was written off, and what a payment pays."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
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
    net_by_account = entries.values_list("account").annotate(net=sum_of("amount"))
    return defaultdict(lambda: ZERO, {account_id: -net for account_id, net in net_by_account})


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
    paid_first = payment.utility.rules.payments.first
    applications = position(payment.account).applications
    entries = Entry.objects.in_bulk([each.charge_id for each in applications if each.credit_id == payment.entry_id])
    parts = _parts_of_bills(entries, paid_first)

    shares = []
    paid_before: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for applied in applications:
        charge_id = applied.charge_id
        if applied.credit_id == payment.entry_id:
            shares += _split_by_part(entries[charge_id], applied.amount, paid_before[charge_id], parts[charge_id])
        paid_before[charge_id] += applied.amount

    credit = payment.amount - total(share.amount for share in shares)
    if credit:
        shares.append(Share(None, credit))
    return shares


def _parts_of_bills(entry_ids: Iterable[int], kinds: Sequence[str]) -> dict[int, dict[str, Decimal]]:
    """What each bill charges for each of these kinds of line, in their order, by the id of its entry."""
    parts = {entry_id: dict.fromkeys(kinds, ZERO) for entry_id in entry_ids}
    lines = BillLine.objects.filter(bill__entry__in=parts, kind__in=kinds).order_by()
    for entry_id, kind, charged in lines.values_list("bill__entry", "kind").annotate(charged=sum_of("amount")):
        parts[entry_id][kind] = max(charged, ZERO)
    return parts


def _split_by_part(entry: Entry, amount: Decimal, paid_before: Decimal, parts: Mapping[str, Decimal]) -> list[Share]:
    """Earlier payments took the first parts. This one takes what they left of each, and then the rest of the bill."""
    shares = []
    for kind, charged in parts.items():
        taken = min(amount, max(charged - paid_before, ZERO))
        if taken:
            shares.append(Share(entry, taken, kind))
        paid_before = max(paid_before - charged, ZERO)
        amount -= taken
    if amount:
        shares.append(Share(entry, amount))
    return shares
