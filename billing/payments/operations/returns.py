"""Payments that the bank sends back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, announce, charge, reversal_of, store
from billing.payments.models import Payment
from billing.payments.operations.receiving import lock_payments
from tariffs.models import Utility
from utilitybo.batches import Outcome, grouped
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import cents, total

# NACHA's codes for want of funds or of an account. Its other reasons are not the customer's fault.
LACK_OF_FUNDS_OR_ACCOUNT = frozenset({"R01", "R02", "R03", "R04", "R09"})


class UnableToReturnPayment(Refusal):
    pass


@dataclass(frozen=True)
class NewReturn:
    """The account and amount are needed only where payments share a reference."""

    reference: str
    date: date
    reason: str = ""
    account: str | None = None
    amount: Decimal | None = None


def is_dishonour(reason: str) -> bool:
    """A paper check comes back with words, or with none, and most often for want of funds."""
    if code := re.search(r"\bR\d\d\b", reason.upper()):
        return code[0] in LACK_OF_FUNDS_OR_ACCOUNT
    return not re.search(
        "stop|authori|revoked|duplicate|stale|post.?dated|signature|endorse|bank error|frozen|deceased", reason.lower()
    )


def returned_check_charge(utility: Utility, account_id: int, amount: Decimal, day: date) -> list[NewEntry]:
    fee = cents(utility.rules.payments.returned_check_fee(amount))
    kind = Entry.Kind.RETURNED_CHECK_CHARGE
    return [charge(account_id, day, kind, "Returned check charge", GL.SERVICE_REVENUE, fee)] if fee else []


@transaction.atomic
def return_payment(
    *, payment: Payment, day: date, reason: str = "", waive_fee: bool = False, by: User | None = None
) -> Payment:
    """If it is part of one check that was spread over several accounts, all of that check comes back."""
    others = Payment.objects.filter(remittance=payment.remittance) if payment.remittance else []
    locked = lock_payments([payment, *others])
    payment = locked[payment.pk]
    parts = [payment, *(each for each in locked.values() if each != payment and each.stands)]
    if waive_fee and not reason:
        raise UnableToReturnPayment("Give the reason for waiving the fee.")
    _post(payment.utility, _send_back(payment.utility, parts, day, reason, waive_fee), parts, by)
    return payment


@transaction.atomic
def store_returns(*, utility: Utility, returns: Sequence[NewReturn], by: User | None = None) -> list[Outcome[Payment]]:
    named = utility.payments.filter(reference__in={each.reference for each in returns}).exclude(
        status=Payment.Status.VOID
    )
    locked = lock_payments(list(named))
    numbers = dict(named.values_list("pk", "account__number"))
    # A check is one payment, or the parts that it was spread into.
    checks = grouped(locked.values(), lambda payment: payment.remittance or payment.pk).values()
    by_reference = grouped(checks, lambda parts: parts[0].reference)
    outcomes: list[Outcome[Payment]] = []
    entries: list[NewEntry] = []
    returned: list[Payment] = []
    for new in returns:
        like = [
            parts
            for parts in by_reference[new.reference]
            if new.account in (None, *(numbers[each.pk] for each in parts))
            and new.amount in (None, total(each.amount for each in parts))
        ]
        try:
            if parts := _choose(new, like):
                entries += _send_back(utility, parts, new.date, new.reason)
                returned += parts
            outcomes.append(Outcome(parts[0], stored=True) if parts else Outcome())
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
    _post(utility, entries, returned, by)
    return outcomes


def _choose(new: NewReturn, like: list[list[Payment]]) -> list[Payment]:
    """Nothing for a return that is already on file."""
    if not like:
        raise UnableToReturnPayment(f"No payment matches the reference {new.reference}.")
    standing = [left for parts in like if (left := [each for each in parts if each.stands])]
    if not standing or any(parts[0].returned_on == new.date for parts in like):
        return []
    if len(standing := [parts for parts in standing if parts[0].date <= new.date] or standing) > 1:
        raise UnableToReturnPayment(
            f"{len(standing)} payments have the reference {new.reference}. Add a column for the account or the amount."
        )
    return standing[0]


def _send_back(
    utility: Utility, parts: list[Payment], day: date, reason: str, waive_fee: bool = False
) -> list[NewEntry]:
    """One check bears one fee, on the account of its first part."""
    payment, entries = parts[0], []
    if not payment.stands:
        raise UnableToReturnPayment(f"This payment is already {payment.status}.")
    if payment.method == Payment.Method.CASH:
        raise UnableToReturnPayment("A bank cannot return cash. If it was keyed in error, void it.")
    if day < payment.date:
        raise UnableToReturnPayment(f"The payment was received on {payment.date}, so it cannot come back on {day}.")
    for part in parts:
        part.status, part.returned_on, part.note = Payment.Status.RETURNED, day, reason
        kind, posted_on = Entry.Kind.PAYMENT_RETURNED, max(day, part.entry.date)
        entries.append(
            reversal_of(part.entry, day=posted_on, kind=kind, description="Payment returned", effective_on=day)
        )
    if payment.account_id and is_dishonour(reason) and not waive_fee:
        entries += returned_check_charge(utility, payment.account_id, total(part.amount for part in parts), day)
    return entries


def _post(utility: Utility, entries: list[NewEntry], payments: list[Payment], by: User | None) -> None:
    stored = store(utility, entries, by=by)
    Payment.objects.bulk_update(payments, ["status", "returned_on", "note"])
    announce(utility, stored)
