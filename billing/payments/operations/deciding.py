"""Accepting or declining what a correction proposes about money that had already been paid out or passed on."""

from datetime import date

from django.db import transaction

from accounts.models import Account
from accounts.operations.corrections import check_reason, record_correction
from accounts.queries import lock_account_ids
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, announce, charge, store
from billing.payments.models import CorrectionProposal
from billing.payments.operations.leftovers import tidy_accounts
from billing.payments.operations.reversals import negation_of
from billing.payments.queries import PASSED_TO_GUARANTOR
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import dollars

Kind = Entry.Kind
Status = CorrectionProposal.Status
Subject = CorrectionProposal.Subject


class UnableToDecide(Refusal):
    pass


@transaction.atomic
def accept_proposal(*, proposal: CorrectionProposal, day: date, by: User | None = None) -> CorrectionProposal:
    """Do what a proposal says.

    An overpaid refund is charged to the account (142, 144), due as a bill of that day would be. It draws no late charge
    and allows no shut-off. A guarantor is credited out of the account's credit. A referral is lowered and, if nothing
    was owed, the agency's fee is reversed. It refuses a proposal that is not waiting, or has just changed.
    """
    guarantor_id = _guarantor_of(proposal.account) if proposal.subject == Subject.GUARANTOR else None
    account, proposal = _lock_waiting(proposal, guarantor_id)
    if proposal.subject == Subject.REFUND:
        changes = _charge_overpayment(account, proposal, day)
    elif guarantor_id:
        changes = _credit_guarantor(account, guarantor_id, proposal, day)
    else:
        changes = _lower_referral(account, proposal)
    entries = store(account.utility, changes, by=by)
    proposal.status = Status.ACCEPTED
    proposal.decided_by = by
    proposal.save()
    announce(account.utility, entries)
    record_correction(account=account, what=f"Accepted: {proposal}", reason=proposal.get_subject_display(), by=by)
    return proposal


@transaction.atomic
def decline_proposal(
    *, proposal: CorrectionProposal, reason: str, day: date, by: User | None = None
) -> CorrectionProposal:
    """Leave things as they are. It posts nothing.

    The customer keeps an overpaid refund, at the cost of the provision for uncollectibles (144). A credit that was held
    for a guarantor is queued for refund to the customer. It refuses a proposal that is not waiting.
    """
    check_reason(reason)
    account, proposal = _lock_waiting(proposal)
    proposal.status = Status.DECLINED
    proposal.decided_by = by
    proposal.note = reason[:300]
    proposal.save()
    tidy_accounts(account.utility, {account.pk: day})
    record_correction(account=account, what=f"Declined: {proposal}", reason=reason, by=by)
    return proposal


def _lock_waiting(seen: CorrectionProposal, guarantor_id: int | None = None) -> tuple[Account, CorrectionProposal]:
    """Read a proposal afresh, under its account's lock."""
    account_ids = [seen.account_id, guarantor_id] if guarantor_id else [seen.account_id]
    account = lock_account_ids(account_ids)[seen.account_id]
    proposal = CorrectionProposal.objects.get(pk=seen.pk)
    if not proposal.is_waiting:
        raise UnableToDecide(f"This proposal is no longer waiting: it was {proposal.status}.")
    if proposal.amount != seen.amount:
        raise UnableToDecide(f"The proposal has just changed to {dollars(proposal.amount)}. Look at it again.")
    return account, proposal


def _guarantor_of(account: Account) -> int | None:
    """A closed account takes no new security, so its debt went to the last guarantor who was still bound by then."""
    passed = account.entries.filter(kind=Kind.OTHER_DEBT, description__startswith=PASSED_TO_GUARANTOR).latest("id")
    guarantees = account.securities.filter(guarantor__isnull=False).order_by("id")
    security = guarantees.exclude(released_on__lt=passed.effective_on).last() or guarantees.latest("id")
    return security.guarantor_id


def _charge_overpayment(account: Account, proposal: CorrectionProposal, day: date) -> list[NewEntry]:
    assert proposal.refund
    assert proposal.refund.entry
    words = f"Overpaid in the refund of {proposal.refund.entry.effective_on}"
    due = account.due_date(day)
    return [charge(account.pk, day, Kind.OTHER_DEBT, words, GL.UNCOLLECTIBLE, proposal.amount, due_on=due)]


def _credit_guarantor(account: Account, guarantor_id: int, proposal: CorrectionProposal, day: date) -> list[NewEntry]:
    taken_back = f"{PASSED_TO_GUARANTOR}, and taken back"
    relief = f"As guarantor of account {account.number}: not owed"
    return [
        charge(account.pk, day, Kind.OTHER_DEBT, taken_back, GL.OTHER_REVENUE, proposal.amount),
        charge(guarantor_id, day, Kind.OTHER_DEBT, relief, GL.OTHER_REVENUE, -proposal.amount),
    ]


def _lower_referral(account: Account, proposal: CorrectionProposal) -> list[NewEntry]:
    referral = account.referral
    referral.amount -= proposal.amount
    referral.save()
    if referral.amount:
        return []
    fees = account.entries.filter(kind=Kind.AGENCY_FEE, reverses=None, reversal=None)
    return [negation_of(fee) for fee in fees]
