"""Acting on the bank's returns and notices of change. What cannot be matched for certain waits for a person."""

from collections.abc import Sequence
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
_ENDS_AUTOPAY = {"R02", "R03", "R04", "R05", "R07", "R10", "R13", "R15", "R16", "R20", "R29"}


@transaction.atomic
def store_advices(
    *, utility: Utility, advices: Sequence[Advice], today: date, by: User | None = None
) -> list[Outcome[BankAdvice]]:
    traces = {advice.trace for advice in advices}
    named = Debit.objects.filter(account__utility=utility, trace__in=traces)
    lock_account_ids(named.values_list("account", flat=True))
    debits = {each.trace: each for each in named.select_related("account", "authorization").order_by("file")}
    returned = {advice.trace for advice in advices if advice.code[0] == "R"}
    # A return can arrive before the daily job has posted its debit.
    post_debits(utility, [each for each in debits.values() if each.next_on and each.trace in returned])
    payments = {each.reference: each for each in utility.payments.filter(reference__in=traces).order_by("id")}
    known = set(utility.bank_advices.filter(trace__in=traces).values_list("trace", "code", "amount"))
    records, returns, outcomes = [], {}, []
    for advice in advices:
        if (key := (advice.trace, advice.code, advice.amount)) in known:
            outcomes.append(Outcome[BankAdvice]())
            continue
        known.add(key)
        record = BankAdvice(
            utility=utility, code=key[1], trace=key[0], amount=key[2], name=advice.name, date=advice.day or today
        )
        payment = payments.get(advice.trace)
        record.note = _doubt(advice, payment) if advice.code[0] == "R" else _correct(advice, debits.get(advice.trace))
        if payment and advice.code[0] == "R" and not record.note:
            day = max(record.date, payment.date)
            returns[advice.trace] = NewReturn(advice.trace, day, describe(advice.code), amount=advice.amount)
            record.payment, payment.status = payment, Payment.Status.RETURNED
        record.status = Status.REVIEW if record.note else Status.APPLIED
        records.append(record)
        outcomes.append(Outcome(record, stored=True, warning=record.note and f"{record.note} It waits for review."))
    for trace, outcome in zip(
        returns, store_returns(utility=utility, returns=list(returns.values()), by=by), strict=True
    ):
        for record in (each for each in records if each.trace == trace and each.payment) if outcome.problem else ():
            record.status, record.note, record.payment = Status.REVIEW, outcome.problem[:300], None
    BankAdvice.objects.bulk_create(records)
    _follow_up([each for each in records if each.payment])
    return outcomes


def _doubt(advice: Advice, payment: Payment | None) -> str:
    if advice.of_credit:
        return "It returns a credit, not a customer's payment."
    if payment is None:
        return "No payment has its trace number."
    if payment.amount != advice.amount:
        return f"The payment with its trace number is of {dollars(payment.amount)}."
    return "" if payment.stands else f"Its payment is already {payment.status}."


def _correct(advice: Advice, debit: Debit | None) -> str:
    """Apply a notice of change, or say why not."""
    if debit is None:
        return "No debit has its trace number."
    given, new = debit.authorization, advice.corrections
    if not new or new.get("transaction", "27") not in ("27", "37", "22", "32"):
        return "This kind of change is made by hand."
    try:
        fields = bank_fields(new.get("routing", given.routing), new.get("number") or unseal(given.sealed_number))
    except Refusal:
        return "The corrected numbers are not valid."
    vars(given).update(fields, savings=new["transaction"][0] == "3" if "transaction" in new else given.savings)
    given.save()
    return ""


def _follow_up(applied: Sequence[BankAdvice]) -> None:
    by_payment = {each.payment_id: each for each in applied}
    (debits := Debit.objects.filter(payment__in=by_payment)).update(status=Debit.Status.RETURNED)
    final = [pk for pk, advice in by_payment.items() if advice.code in _ENDS_AUTOPAY]
    ending = debits.filter(payment__in=final, authorization__ends=None).select_related("authorization")
    reasons = {each.authorization: by_payment[each.payment_id] for each in ending}
    for authorization, advice in reasons.items():
        authorization.ends, authorization.why_ended = advice.date, f"The bank returned {advice}"
    bulk_update_with_history(list(reasons), Authorization, ["ends", "why_ended"])
    waiting = Debit.objects.filter(authorization__in=reasons, status=Debit.Status.SCHEDULED)
    waiting.update(status=Debit.Status.DROPPED, note="An earlier debit was returned")
    Account.objects.filter(pk__in=[each.account_id for each in reasons if each.recurring]).update(autopay=False)


def _decide(advice: BankAdvice, status: str, by: User | None) -> BankAdvice:
    advice = BankAdvice.objects.select_for_update().get(pk=advice.pk)
    if advice.status != Status.REVIEW:
        raise UnableToDebit(f"It is already {advice.status}.")
    advice.status, advice.decided_by = status, by
    return advice


@transaction.atomic
def apply_advice(*, advice: BankAdvice, payment: Payment, by: User | None = None) -> BankAdvice:
    """Name the payment that a return is of."""
    advice = _decide(advice, Status.APPLIED, by)
    if advice.code[0] != "R" or (payment.utility_id, payment.amount) != (advice.utility_id, advice.amount):
        raise UnableToDebit(f"Choose a payment of {dollars(advice.amount)} to {advice.utility}, and only for a return.")
    advice.payment = return_payment(payment=payment, day=max(advice.date, payment.date), reason=str(advice), by=by)
    advice.save()
    _follow_up([advice])
    return advice


@transaction.atomic
def dismiss_advice(*, advice: BankAdvice, reason: str, by: User | None = None) -> BankAdvice:
    advice = _decide(advice, Status.DISMISSED, by)
    advice.note = reason
    advice.save()
    return advice
