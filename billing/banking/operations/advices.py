"""Acting on the bank's returns and notices of change. What cannot be matched for certain waits for a person."""

from collections.abc import Collection, Sequence
from datetime import date

from django.db import transaction
from simple_history.utils import bulk_update_with_history

from accounts.models import Account
from accounts.queries import lock_account_ids
from billing.banking.formats.returns import Advice, describe
from billing.banking.models import Authorization, BankAdvice, Debit
from billing.banking.operations.authorizing import UnableToDebit, bank_fields
from billing.banking.operations.debiting import post_debits
from billing.payments.models import Payment
from billing.payments.operations.returns import NewReturn, return_payment, store_returns
from tariffs.models import Utility
from utilitybo.batches import Outcome
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import dollars
from utilitybo.security.encryption import unseal

Status = BankAdvice.Status
# After these, NACHA's rules allow no further debit without a new authorization.
_ENDS_AUTHORIZATION = {"R02", "R03", "R04", "R05", "R07", "R10", "R13", "R15", "R16", "R20", "R29"}
# NACHA's transaction codes for a credit and a debit to each kind of account.
_CHECKING_CODES = ("22", "27")
_SAVINGS_CODES = ("32", "37")


@transaction.atomic
def store_advices(
    *, utility: Utility, advices: Sequence[Advice], today: date, by: User | None = None
) -> list[Outcome[BankAdvice]]:
    """Record each return and notice of change, and act on it. One that is already recorded is passed over.

    A return sends back the payment with its trace number, as `store_returns` does: that reverses the payment (debit
    receivable, credit cash), charges any returned check fee, and sets off `AFTER_POSTING`. Some codes also end the
    authorization. A notice of change corrects the customer's bank numbers, and posts nothing.

    Nothing is refused: an advice that cannot be applied is kept for review, with the reason.
    """
    traces = {advice.trace for advice in advices}
    debits = _lock_debits(utility, traces)
    _post_before_returning(utility, debits.values(), advices)
    # Where payments share a reference, the latest counts.
    payments = {payment.reference: payment for payment in utility.payments.filter(reference__in=traces).order_by("id")}
    already_recorded = set(utility.bank_advices.filter(trace__in=traces).values_list("trace", "code", "amount"))

    records = []
    outcomes: list[Outcome[BankAdvice]] = []
    for advice in advices:
        key = (advice.trace, advice.code, advice.amount)
        if key in already_recorded:
            outcomes.append(Outcome())
            continue
        already_recorded.add(key)
        record = _match(utility, advice, payments.get(advice.trace), debits.get(advice.trace), today)
        records.append(record)
        warning = f"{record.note} It waits for review." if record.awaits_review else ""
        outcomes.append(Outcome(record, stored=True, warning=warning))

    _return_payments(utility, records, by)
    BankAdvice.objects.bulk_create(records)
    _mark_debits_returned([record for record in records if record.payment])
    return outcomes


def _lock_debits(utility: Utility, traces: Collection[str]) -> dict[str, Debit]:
    """The debits by trace number, with their accounts locked. Numbers come round again, so the latest file's counts."""
    debits = Debit.objects.filter(account__utility=utility, trace__in=traces)
    lock_account_ids(debits.values_list("account", flat=True))
    # Prefetching gives debits of one authorization the same object, so a second notice of change builds on the first.
    debits = debits.select_related("account").prefetch_related("authorization")
    return {debit.trace: debit for debit in debits.order_by("file")}


def _post_before_returning(utility: Utility, debits: Collection[Debit], advices: Sequence[Advice]) -> None:
    """A return can arrive before the daily job has posted its debit."""
    returned_traces = {advice.trace for advice in advices if advice.is_return}
    post_debits(utility, [debit for debit in debits if debit.next_on and debit.trace in returned_traces])


def _match(utility: Utility, advice: Advice, payment: Payment | None, debit: Debit | None, today: date) -> BankAdvice:
    """An advice's unsaved record. A return is given its payment, and a notice of change is applied at once."""
    record = BankAdvice(
        utility=utility,
        code=advice.code,
        trace=advice.trace,
        amount=advice.amount,
        name=advice.name,
        date=advice.day or today,
    )
    if advice.is_return:
        record.note = _why_not_returned(advice, payment)
        if payment and not record.note:
            record.payment = payment
            # Only in memory, so that a second return of this payment in the same file waits for review.
            payment.status = Payment.Status.RETURNED
    else:
        record.note = _apply_change(advice, debit)
    record.status = Status.REVIEW if record.note else Status.APPLIED
    return record


def _why_not_returned(advice: Advice, payment: Payment | None) -> str:
    """Nothing, if the return is surely of this payment."""
    if advice.of_credit:
        return "It returns a credit, not a customer's payment."
    if payment is None:
        return "No payment has its trace number."
    if payment.amount != advice.amount:
        return f"The payment with its trace number is of {dollars(payment.amount)}."
    if not payment.stands:
        return f"Its payment is already {payment.status}."
    return ""


def _apply_change(advice: Advice, debit: Debit | None) -> str:
    """Correct the debit's authorization as a notice of change says, or say why not."""
    if debit is None:
        return "No debit has its trace number."
    corrections = advice.corrections
    transaction_code = corrections.get("transaction")
    is_known_kind = transaction_code is None or transaction_code in _CHECKING_CODES + _SAVINGS_CODES
    if not corrections or not is_known_kind:
        return "This kind of change is made by hand."

    authorization = debit.authorization
    try:
        routing = corrections.get("routing", authorization.routing)
        number = corrections.get("number") or unseal(authorization.sealed_number)
        corrected = bank_fields(routing, number)
    except Refusal:
        return "The corrected numbers are not valid."
    for name, value in corrected.items():
        setattr(authorization, name, value)
    if transaction_code is not None:
        authorization.savings = transaction_code in _SAVINGS_CODES
    authorization.save()
    return ""


def _return_payments(utility: Utility, records: Sequence[BankAdvice], by: User | None) -> None:
    """Send back the payments that were matched. A return that is refused goes to review."""
    matched = []
    returns = []
    for record in records:
        if record.payment:
            day = max(record.date, record.payment.date)
            matched.append(record)
            returns.append(NewReturn(record.trace, day, reason=describe(record.code), amount=record.amount))

    outcomes = store_returns(utility=utility, returns=returns, by=by)
    for record, outcome in zip(matched, outcomes, strict=True):
        if outcome.problem:
            record.status = Status.REVIEW
            record.note = outcome.problem[:300]
            record.payment = None


def _mark_debits_returned(applied: Sequence[BankAdvice]) -> None:
    """Mark the debits of these returns' payments, and end the authorizations that may not be used again."""
    advice_by_payment_id = {advice.payment_id: advice for advice in applied}
    debits = Debit.objects.filter(payment__in=advice_by_payment_id)
    debits.update(status=Debit.Status.RETURNED)

    payment_ids = [advice.payment_id for advice in applied if advice.code in _ENDS_AUTHORIZATION]
    last_debits = debits.filter(payment__in=payment_ids, authorization__ends=None).select_related("authorization")
    _end_authorizations({debit.authorization: advice_by_payment_id[debit.payment_id] for debit in last_debits})


def _end_authorizations(advice_by_authorization: dict[Authorization, BankAdvice]) -> None:
    for authorization, advice in advice_by_authorization.items():
        authorization.ends = advice.date
        authorization.why_ended = f"The bank returned {advice}"
    ended = list(advice_by_authorization)
    bulk_update_with_history(ended, Authorization, ["ends", "why_ended"])

    scheduled = Debit.objects.filter(authorization__in=ended, status=Debit.Status.SCHEDULED)
    scheduled.update(status=Debit.Status.DROPPED, note="An earlier debit was returned")
    autopay_account_ids = [authorization.account_id for authorization in ended if authorization.recurring]
    Account.objects.filter(pk__in=autopay_account_ids).update(autopay=False)


def _lock_for_review(advice: BankAdvice) -> BankAdvice:
    advice = BankAdvice.objects.select_for_update().get(pk=advice.pk)
    if not advice.awaits_review:
        raise UnableToDebit(f"It is already {advice.status}.")
    return advice


@transaction.atomic
def apply_advice(*, advice: BankAdvice, payment: Payment, by: User | None = None) -> BankAdvice:
    """Name the payment that a return under review is of, and send it back. It posts what `return_payment` does.

    Some codes also end the authorization. Refuses a notice of change, an advice that is already decided, and a
    payment of another amount or to another utility.
    """
    advice = _lock_for_review(advice)
    if not advice.is_return or payment.utility_id != advice.utility_id or payment.amount != advice.amount:
        raise UnableToDebit(f"Choose a payment of {dollars(advice.amount)} to {advice.utility}, and only for a return.")
    advice.payment = return_payment(payment=payment, day=max(advice.date, payment.date), reason=str(advice), by=by)
    advice.status = Status.APPLIED
    advice.decided_by = by
    advice.save()
    _mark_debits_returned([advice])
    return advice


@transaction.atomic
def dismiss_advice(*, advice: BankAdvice, reason: str, by: User | None = None) -> BankAdvice:
    """Close an advice under review without acting on it. It posts nothing. Refuses one that is already decided."""
    advice = _lock_for_review(advice)
    advice.status = Status.DISMISSED
    advice.decided_by = by
    advice.note = reason
    advice.save()
    return advice
