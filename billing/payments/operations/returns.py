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
from utilitybo.money import cents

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
    code = re.match(r"R\d\d\b", reason.upper())
    return code is None or code[0] in LACK_OF_FUNDS_OR_ACCOUNT


def returned_check_charge(utility: Utility, account_id: int, amount: Decimal, day: date) -> list[NewEntry]:
    fee = cents(utility.rules.payments.returned_check_fee(amount))
    kind = Entry.Kind.RETURNED_CHECK_CHARGE
    return [charge(account_id, day, kind, "Returned check charge", GL.SERVICE_REVENUE, fee)] if fee else []


@transaction.atomic
def return_payment(
    *, payment: Payment, day: date, reason: str = "", waive_fee: bool = False, by: User | None = None
) -> Payment:
    payment = lock_payments([payment])[payment.pk]
    if waive_fee and not reason:
        raise UnableToReturnPayment("Give the reason for waiving the fee.")
    _post(payment.utility, _send_back(payment.utility, payment, day, reason, waive_fee), [payment], by)
    return payment


@transaction.atomic
def store_returns(*, utility: Utility, returns: Sequence[NewReturn], by: User | None = None) -> list[Outcome[Payment]]:
    named = utility.payments.filter(reference__in={each.reference for each in returns}).exclude(
        status=Payment.Status.VOID
    )
    locked = lock_payments(list(named))
    numbers = dict(named.values_list("pk", "account__number"))
    by_reference = grouped(locked.values(), lambda payment: payment.reference)
    outcomes: list[Outcome[Payment]] = []
    entries: list[NewEntry] = []
    for new in returns:
        like = [
            payment
            for payment in by_reference[new.reference]
            if new.account in (None, numbers[payment.pk], payment.payer) and new.amount in (None, payment.amount)
        ]
        try:
            if payment := _choose(new, like):
                entries += _send_back(utility, payment, new.date, new.reason)
            outcomes.append(Outcome(payment, stored=payment is not None))
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
    _post(utility, entries, [outcome.record for outcome in outcomes if outcome.record], by)
    return outcomes


def _choose(new: NewReturn, like: list[Payment]) -> Payment | None:
    """None for a return that is already on file."""
    if not like:
        raise UnableToReturnPayment(f"No payment matches the reference {new.reference}.")
    standing = [payment for payment in like if payment.stands]
    if not standing or any(payment.returned_on == new.date for payment in like):
        return None
    if len(standing := [payment for payment in standing if payment.date <= new.date] or standing) > 1:
        raise UnableToReturnPayment(
            f"{len(standing)} payments have the reference {new.reference}. Add a column for the account or the amount."
        )
    return standing[0]


def _send_back(utility: Utility, payment: Payment, day: date, reason: str, waive_fee: bool = False) -> list[NewEntry]:
    if not payment.stands:
        raise UnableToReturnPayment(f"This payment is already {payment.status}.")
    if payment.method == Payment.Method.CASH:
        raise UnableToReturnPayment("A bank cannot return cash. If it was keyed in error, void it.")
    if day < payment.date:
        raise UnableToReturnPayment(f"The payment was received on {payment.date}, so it cannot come back on {day}.")
    payment.status, payment.returned_on, payment.note = Payment.Status.RETURNED, day, reason
    kind, description = Entry.Kind.PAYMENT_RETURNED, "Payment returned"
    entries = [
        reversal_of(
            payment.entry, day=max(day, payment.entry.date), kind=kind, description=description, effective_on=day
        )
    ]
    if payment.account_id and is_dishonour(reason) and not waive_fee:
        entries += returned_check_charge(utility, payment.account_id, payment.amount, day)
    return entries


def _post(utility: Utility, entries: list[NewEntry], payments: list[Payment], by: User | None) -> None:
    stored = store(utility, entries, by=by)
    Payment.objects.bulk_update(payments, ["status", "returned_on", "note"])
    announce(utility, stored)
