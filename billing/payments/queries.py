"""What was written off or passed to a guarantor, and what a payment pays."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.bills.models import BillLine
from billing.ledger.items import replay
from billing.ledger.models import Entry
from billing.ledger.queries import movements, position
from billing.payments.models import Payment
from utilitybo.db import sum_of
from utilitybo.money import ZERO, total

# How the description begins of each entry that moves a debt between an account and its guarantor.
PASSED_TO_GUARANTOR = "Passed to the guarantor"


def written_off(account_ids: Iterable[int]) -> dict[int, Decimal]:
    """What each account has had written off, and not yet paid."""
    entries = Entry.objects.filter(account__in=account_ids, kind__in=(Entry.Kind.WRITE_OFF, Entry.Kind.RECOVERY))
    net_by_account = entries.values_list("account").annotate(net=sum_of("amount"))
    return defaultdict(lambda: ZERO, {account_id: -net for account_id, net in net_by_account})


def passed_to_guarantors(account_ids: Iterable[int]) -> dict[int, Decimal]:
    """What each account's guarantor was charged of its debt, and has not been given back."""
    entries = Entry.objects.filter(
        account__in=account_ids, kind=Entry.Kind.OTHER_DEBT, description__startswith=PASSED_TO_GUARANTOR
    )
    net_by_account = entries.values_list("account").annotate(net=sum_of("amount"))
    return defaultdict(lambda: ZERO, {account_id: -net for account_id, net in net_by_account})


def unpaid_deposit_charge(account_id: int, day: date) -> int | None:
    """The entry of the oldest billed deposit that an account had not paid by the end of a day."""
    unpaid = replay(movements([account_id])[account_id], day, hindsight=True).unpaid
    return next((item.entry.id for item in unpaid if item.entry.kind == Entry.Kind.DEPOSIT_BILLED), None)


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
    paid_first = payment.utility.rules_on(payment.date).payments.first
    applications = position(payment.account).applications
    entries = Entry.objects.in_bulk([each.charge_id for each in applications if each.credit_id == payment.entry_id])
    parts = _parts_of_bills(entries, paid_first)

    # A corrected bill is paid in parts, which are shown as one.
    paid_by_others: dict[int, Decimal] = defaultdict(lambda: ZERO)
    paid: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for applied in applications:
        if applied.credit_id == payment.entry_id:
            paid[applied.charge_id] += applied.amount
        elif applied.charge_id not in paid:
            paid_by_others[applied.charge_id] += applied.amount

    shares = []
    for charge_id, amount in paid.items():
        shares += _split_by_part(entries[charge_id], amount, paid_by_others[charge_id], parts[charge_id])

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
