"""Taking payments in, and putting them where they belong."""

import datetime
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction

from accounts.models import Account
from accounts.queries import lock_account_ids, lock_accounts
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, announce, reversal_of, store
from billing.payments.models import Payment, PaymentBatch
from tariffs.models import Utility
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal, counted
from utilitybo.models import User
from utilitybo.money import check_amount, dollars, total

Status = Payment.Status


class UnableToTakePayment(Refusal):
    pass


@dataclass(frozen=True)
class NewPayment:
    account: str
    date: datetime.date
    amount: Decimal
    reference: str = ""
    method: str = Payment.Method.CHECK
    fingerprint: str | None = None
    # The day that the cash arrived, if the customer is credited from an earlier one.
    banked_on: datetime.date | None = None
    remittance: uuid.UUID | None = None


def _entry_for(payment: Payment, day: date) -> NewEntry:
    credited = GL.RECEIVABLE if payment.account_id else GL.SUSPENSE
    description = "Payment" if payment.account_id else f"Payment in suspense, for “{payment.payer}”"
    transfers = [Transfer(GL.CASH, credited, payment.amount)]
    return NewEntry(payment.account_id, day, Entry.Kind.PAYMENT, description, transfers, effective_on=payment.date)


@transaction.atomic
def store_payments(
    *, utility: Utility, payments: Sequence[NewPayment], batch: PaymentBatch | None = None, by: User | None = None
) -> list[Outcome[Payment]]:
    """Post each sound payment. One for an unknown account goes to suspense."""
    found = lock_accounts(utility.accounts.filter(number__in={new.account for new in payments}))
    accounts = {account.number: account for account in found}
    prints = [new.fingerprint for new in payments if new.fingerprint]
    known = set(Payment.objects.filter(fingerprint__in=prints).values_list("fingerprint", flat=True))
    outcomes: list[Outcome[Payment]] = []
    for new in payments:
        try:
            check_amount(new.amount)
        except Refusal as refusal:
            outcomes.append(Outcome(problem=str(refusal)))
            continue
        account = accounts.get(new.account)
        payment = Payment(
            utility=utility,
            account=account,
            payer=new.account,
            status=Status.POSTED if account else Status.SUSPENSE,
            batch=batch,
            created_by=by,
            **{
                name: getattr(new, name)
                for name in ("date", "amount", "reference", "method", "fingerprint", "remittance")
            },
        )
        warning = "" if account else f"There is no account “{new.account}”, so the payment is in suspense."
        outcomes.append(Outcome() if new.fingerprint in known else Outcome(payment, stored=True, warning=warning))

    taken = [
        (each.record, new.banked_on or new.date) for each, new in zip(outcomes, payments, strict=True) if each.record
    ]
    stored, entries = [payment for payment, _ in taken], store(utility, [_entry_for(*each) for each in taken], by=by)
    for payment, entry in zip(stored, entries, strict=True):
        payment.entry = entry
    Payment.objects.bulk_create(stored)
    announce(utility, entries)
    return outcomes


def take_payment(
    *,
    account: Account,
    day: date,
    amount: Decimal,
    method: str = Payment.Method.CHECK,
    reference: str = "",
    by: User | None = None,
) -> Payment:
    new = NewPayment(account.number, day, amount, reference, method)
    [outcome] = store_payments(utility=account.utility, payments=[new], by=by)
    if outcome.record is None:
        raise UnableToTakePayment(outcome.problem)
    return outcome.record


@transaction.atomic
def enter_batch(
    *,
    utility: Utility,
    day: date,
    reference: str,
    count: int,
    control_total: Decimal,
    payments: Sequence[NewPayment],
    by: User | None = None,
) -> PaymentBatch:
    """Post all of a batch, or none of it."""
    keyed = total(payment.amount for payment in payments)
    if (len(payments), keyed) != (count, control_total):
        raise UnableToTakePayment(
            f"The batch should have {counted(count, 'payment')} for {dollars(control_total)}, "
            f"but has {len(payments)} for {dollars(keyed)}."
        )
    batch, is_new = PaymentBatch.objects.get_or_create(
        utility=utility, date=day, reference=reference, defaults={"count": count, "total": keyed, "created_by": by}
    )
    if not is_new:
        raise UnableToTakePayment(f"{batch} of {day} has already been entered.")
    outcomes = store_payments(utility=utility, payments=payments, batch=batch, by=by)
    if problems := [f"Payment {n}: {each.problem}" for n, each in enumerate(outcomes, start=1) if each.problem]:
        raise UnableToTakePayment("\n".join(problems))
    return batch


def lock_payments(payments: Sequence[Payment], *also: Account) -> dict[int, Payment]:
    """Accounts first, as everywhere; then the payments, since one in suspense has no account to lock."""
    lock_account_ids([*(each.account_id for each in payments if each.account_id), *(account.pk for account in also)])
    rows = Payment.objects.select_for_update(of=["self"]).filter(pk__in=[each.pk for each in payments]).order_by("id")
    locked = {each.pk: each for each in rows.select_related("entry").prefetch_related("entry__postings")}
    if any(locked[each.pk].account_id != each.account_id for each in payments):
        raise UnableToTakePayment("Someone has just moved this payment. Look at it again.")
    return locked


@transaction.atomic
def move_payment(
    *, payment: Payment, account: Account | None, reason: str, day: date, by: User | None = None
) -> Payment:
    """Put a payment on another account, or into suspense. It counts there from the day that it was received."""
    payment = lock_payments([payment], *filter(None, [account]))[payment.pk]
    if account and account.utility_id != payment.utility_id:
        raise UnableToTakePayment(f"Account {account.number} belongs to another utility.")
    if payment.account == account:
        raise UnableToTakePayment("The payment is already there.")
    undone = _undo(payment, day, "Payment moved elsewhere")
    payment.account, payment.status, payment.note = account, Status.POSTED if account else Status.SUSPENSE, reason
    entries = store(payment.utility, [undone, _entry_for(payment, undone.date)], by=by)
    payment.former_entries.add(payment.entry)
    payment.entry = entries[-1]
    payment.save()
    announce(payment.utility, entries)
    return payment


@transaction.atomic
def void_payment(*, payment: Payment, reason: str, day: date, by: User | None = None) -> Payment:
    """For a payment that was keyed in error, or handed back. It carries no fee, and leaves no mark on the record."""
    payment = lock_payments([payment])[payment.pk]
    entries = store(payment.utility, [_undo(payment, day, "Payment entered in error")], by=by)
    payment.status, payment.note = Status.VOID, reason
    payment.save()
    announce(payment.utility, entries)
    return payment


def _undo(payment: Payment, day: date, description: str) -> NewEntry:
    if not payment.stands:
        raise UnableToTakePayment(f"This payment is {payment.status}.")
    return reversal_of(
        payment.entry,
        day=max(day, payment.entry.date),
        kind=Entry.Kind.PAYMENT_MOVED,
        description=description,
        effective_on=payment.date,
    )
