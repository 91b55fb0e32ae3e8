"""Raising, changing and withdrawing the proposals that a correction leaves. `deciding.py` accepts or declines them."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter

from django.db.models import Q

from accounts.models import Account
from billing.ledger.chart import GL
from billing.ledger.items import Movement, standing
from billing.ledger.models import Entry
from billing.ledger.operations import announce, charge, store
from billing.ledger.queries import as_movement, movements
from billing.payments import hindsight
from billing.payments.models import CorrectionProposal, Refund
from billing.payments.operations.reversals import negation_of
from tariffs.models import Utility
from utilitybo.batches import grouped
from utilitybo.money import ZERO, total

Subject = CorrectionProposal.Subject
Status = CorrectionProposal.Status


def propose(
    proposals: Sequence[CorrectionProposal],
    *,
    account_id: int,
    subject: str,
    amount: Decimal,
    day: date,
    refund: Refund | None = None,
) -> None:
    """Make the one waiting proposal on a subject be for this amount, or withdraw it. `proposals` are all on it."""
    waiting = next((proposal for proposal in proposals if proposal.is_waiting), None)
    if waiting is None:
        if amount > 0:
            CorrectionProposal.objects.create(
                account_id=account_id, subject=subject, refund=refund, amount=amount, date=day
            )
    elif amount <= 0:
        _withdraw(waiting)
    elif amount != waiting.amount:
        waiting.amount = amount
        waiting.save()


def _withdraw(proposal: CorrectionProposal) -> None:
    proposal.status = Status.WITHDRAWN
    proposal.note = "A later change left nothing to decide."
    proposal.save()


def total_of(proposals: Sequence[CorrectionProposal], status: str) -> Decimal:
    """The amount of those that have one status."""
    return total(proposal.amount for proposal in proposals if proposal.status == status)


def set_aside_overpayments(utility: Utility, entries: Sequence[Entry]) -> None:
    """Where a correction takes away a credit that was already refunded, keep that off the customer's balance.

    The excess is credited to the account from the provision for uncollectibles (144), on the refund's own day, so it
    makes nothing late. It waits there as a proposal. A deposit that goes back later is set against it first.
    """
    credits_reversed = [entry for entry in entries if entry.reverses_id and entry.amount > 0]
    corrected_ids = {entry.account_id for entry in credits_reversed if entry.kind != Entry.Kind.PAYMENT_RETURNED}
    may_mend = (Entry.Kind.DEPOSIT_APPLIED, Entry.Kind.REFUND_RETURNED)
    mending_ids = {entry.account_id for entry in entries if entry.reverses_id or entry.kind in may_mend}
    if corrected_ids or mending_ids:
        concerned = Q(account__in=corrected_ids) | Q(account__in=mending_ids, set_aside__isnull=False)
        fit_overpayments(utility, concerned, max(entry.date for entry in entries))


def fit_overpayments(utility: Utility, which: Q, day: date) -> None:
    """Bring what is set aside of some refunds, and their proposals, into line with the ledger."""
    paid = Refund.objects.filter(which, entry__isnull=False).distinct().select_related("entry").order_by("entry")
    by_account = grouped(paid.prefetch_related("set_aside__postings", "proposals"), attrgetter("account_id"))
    if not by_account:
        return
    ledgers = movements(by_account)
    posted = []
    for account_id, refunds in by_account.items():
        for refund in refunds:
            entries = _fit_overpayment(utility, refund, ledgers[account_id], day)
            ledgers[account_id] += [as_movement(entry) for entry in entries]
            posted += entries
    announce(utility, posted)


def _fit_overpayment(utility: Utility, refund: Refund, ledger: Sequence[Movement], day: date) -> list[Entry]:
    assert refund.entry
    own_entries = list(refund.set_aside.all())
    own_ids = {entry.pk for entry in own_entries}
    others = [movement for movement in ledger if movement.id not in own_ids]
    paid = hindsight.PaidRefund(refund.entry.pk, refund.entry.effective_on, refund.amount)
    excess = hindsight.excess_of(paid, others) if refund.status == Refund.Status.PAID else ZERO
    if excess < utility.rules_on(paid.day).payments.smallest_balance:
        excess = ZERO

    # What was accepted has been charged, so as much must stay set aside. What was forgiven need not.
    proposals = list(refund.proposals.all())
    accepted = total_of(proposals, Status.ACCEPTED)
    excess = max(excess, accepted)
    for proposal in proposals:
        if proposal.status == Status.DECLINED and excess < accepted + total_of(proposals, Status.DECLINED):
            _withdraw(proposal)

    wanted = {paid.day: -excess}
    undecided = excess - accepted - total_of(proposals, Status.DECLINED)
    for credited_on, credited in hindsight.credited_again_after(paid, others).items():
        wanted[credited_on] = min(credited, undecided)
        undecided -= wanted[credited_on]

    propose(proposals, account_id=refund.account_id, subject=Subject.REFUND, amount=undecided, day=day, refund=refund)
    return _store_differences(utility, refund, own_entries, wanted)


def _store_differences(
    utility: Utility, refund: Refund, own_entries: Sequence[Entry], wanted: Mapping[date, Decimal]
) -> list[Entry]:
    """Make what is set aside of a refund be these amounts on these days."""
    reversed_ids = {entry.reverses_id for entry in own_entries}
    missing = {day: amount for day, amount in wanted.items() if amount}
    changes = []
    for entry in own_entries:
        if entry.reverses_id or entry.pk in reversed_ids:
            continue
        if missing.get(entry.effective_on) == entry.amount:
            del missing[entry.effective_on]
        else:
            changes.append(negation_of(entry))
    for day, amount in missing.items():
        words = "Overpaid refund, set aside" if amount < 0 else "Overpaid refund, set against a later credit"
        changes.append(charge(refund.account_id, day, Entry.Kind.OTHER_DEBT, words, GL.UNCOLLECTIBLE, amount))
    entries = store(utility, changes)
    refund.set_aside.add(*entries)
    return entries


def review_referrals(account_ids: Collection[int], day: date) -> None:
    """Propose to tell the agency, where the debt that was referred to it proves to have been smaller."""
    referred = Account.objects.filter(pk__in=account_ids, referral__isnull=False)
    referrals = list(referred.values_list("pk", "ends", "referral__date", "referral__amount"))
    if not referrals:
        return
    ledgers = movements([account_id for account_id, *_ in referrals])
    to_agencies = CorrectionProposal.objects.filter(account__in=account_ids, subject=Subject.AGENCY)
    proposals = grouped(to_agencies, attrgetter("account_id"))
    left_out = (Entry.Kind.AGENCY_FEE, Entry.Kind.SMALL_BALANCE)
    for account_id, ends, referred_on, amount in referrals:
        ledger = [movement for movement in standing(ledgers[account_id]) if movement.kind not in left_out]
        owed = hindsight.closed_debt_on(referred_on, ledger) if ends else ZERO
        excess = amount - owed - total_of(proposals[account_id], Status.DECLINED)
        propose(proposals[account_id], account_id=account_id, subject=Subject.AGENCY, amount=excess, day=day)
