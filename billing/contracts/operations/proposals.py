"""Running the yearly reviews, and deciding what they propose."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from accounts.models import Account, ServiceAgreement
from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.queries import agreement_on, lock_account
from accounts.usage import daily_therms
from billing.bills.history import load_history
from billing.bills.operations.charges import add_charge, flat_line
from billing.bills.posting import ledger_account_for
from billing.bills.queries import has_final_bill
from billing.contracts.models import Proposal
from billing.contracts.reviews import REVIEWS, Case
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.vocabulary import Kind
from utilitybo import jobs
from utilitybo.batches import in_batches
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.periods import Period, add_months, whole_months

ACCOUNTS_AT_ONCE = 500


class UnableToReview(Refusal):
    pass


def _check_kind(utility: Utility, kind: str) -> None:
    if kind == Proposal.Kind.DEMAND and not utility.rules.demand.in_use:
        raise UnableToReview(f"The tariff of {utility.code} has no demand quantity to review.")


def start_review(*, utility: Utility, kind: str, day: date) -> None:
    _check_kind(utility, kind)
    jobs.enqueue("billing.contracts.tasks.run_review", utility.pk, kind, str(day))


def run_review(*, utility: Utility, kind: str, day: date) -> list[Proposal]:
    """Review every open account as of a day, and return the new proposals. An account gets one of a kind a year."""
    rules, book, schedules = utility.rules, load_book(utility), list(utility.schedules.all())
    _check_kind(utility, kind)
    concerned = {
        Proposal.Kind.DEMAND: Q(terms__has_key=rules.demand.term),
        Proposal.Kind.MINIMUM: Q(schedule__in=[each for each in schedules if each.annual_minimum])
        | Q(companion__in=[each for each in schedules if each.annual_minimum]),
    }.get(Proposal.Kind(kind), Q())
    since, made, current = add_months(day, -max(rules.demand.history_months, 24) - 13), [], Q(ends=None)
    if kind == Proposal.Kind.MINIMUM:  # A contract that has ended may still owe its last year's.
        renewed = ServiceAgreement.objects.filter(
            account=OuterRef("account"), contract_date=OuterRef("contract_date"), starts__gt=OuterRef("starts")
        )
        current |= Q(~Exists(renewed), ends__gt=add_months(day, -12))
    agreements = ServiceAgreement.objects.filter(concerned, current, account__utility=utility)
    for ids in in_batches(sorted(set(agreements.values_list("account_id", flat=True))), ACCOUNTS_AT_ONCE):
        history = load_history(ids, since, day)
        daily = daily_therms(ids if rules.demand.in_use else [], Period(since, day), book)
        found: list[Proposal | None] = []
        for agreement in agreements.filter(account__in=ids).select_related("account", "schedule", "companion"):
            agreement.account.utility = utility
            case = Case(day, book, schedules, agreement, history[agreement.account_id], daily[agreement.account_id])
            try:
                found += REVIEWS[kind](case)
            except rating.CannotPrice:
                continue  # Its bills are held for the same cause, and the next review finds it again.
        known = set(Proposal.objects.filter(account__in=ids, kind=kind).values_list("account_id", "year"))
        new = [each for each in found if each and (each.account_id, each.year) not in known]
        made += Proposal.objects.bulk_create(new, ignore_conflicts=True)
    return made


def run_due_reviews(*, utility: Utility, day: date, since: date | None = None) -> list[Proposal]:
    """Minimums fall due on each contract's own anniversary; the other reviews in their month, or once it has passed."""
    rules, first = utility.rules, (since or day).replace(day=1)
    months = {add_months(first, ahead).month for ahead in range(min(whole_months(first, day), 11) + 1)}
    due = {
        Proposal.Kind.MINIMUM: True,
        Proposal.Kind.RECLASSIFICATION: rules.reclassification.month in months,
        Proposal.Kind.DEMAND: rules.demand.in_use and rules.demand.month in months,
    }
    return [made for kind in due if due[kind] for made in run_review(utility=utility, kind=kind, day=day)]


@transaction.atomic
def accept_proposal(*, proposal: Proposal, day: date, by: User) -> Proposal:
    account = lock_account(proposal.account)
    proposal = _decide(proposal, Proposal.Status.ACCEPTED, day, by)
    if proposal.amount:
        description = f"Annual minimum for the contract year ending in {proposal.year}"
        line = flat_line("annual_minimum", description, proposal.amount, proposal.reviewed.source, Kind.MINIMUM)
        if has_final_bill(account):
            revenue = ledger_account_for(line.kind, account, agreement_on(account, day).supply)
            owed = charge(
                account.pk, day, Entry.Kind.ADJUSTMENT, description, revenue, line.amount, due_on=account.due_date(day)
            )
            post(account.utility, [owed], by=by)
        else:
            add_charge(account=account, line=line, day=day, key=f"proposal:{proposal.pk}", by=by)
    else:
        _change_agreement(account, proposal, day, by)
    return proposal


def accept_proposals(*, proposals: Sequence[Proposal], day: date, by: User) -> list[str]:
    """Accept each that still can be, and say why of the rest."""
    refusals = []
    for proposal in proposals:
        try:
            accept_proposal(proposal=proposal, day=day, by=by)
        except Refusal as refusal:
            refusals.append(f"{proposal.account.number}: {refusal}")
    return refusals


@transaction.atomic
def decline_proposal(*, proposal: Proposal, reason: str, day: date, by: User) -> Proposal:
    return _decide(proposal, Proposal.Status.DECLINED, day, by, reason)


def _decide(proposal: Proposal, status: str, day: date, by: User, note: str = "") -> Proposal:
    waiting = Proposal.objects.filter(pk=proposal.pk, status=Proposal.Status.OPEN)
    if not waiting.update(status=status, decided_by=by, decided_on=day, note=note):
        raise UnableToReview("This proposal has already been decided.")
    return Proposal.objects.get(pk=proposal.pk)


def _change_agreement(account: Account, proposal: Proposal, day: date, by: User) -> None:
    current = account.agreements.select_related("schedule", "companion").latest("starts")
    schedule, companion = current.schedule, current.companion
    if proposal.schedule:
        if (companion or schedule) != proposal.reviewed:
            raise UnableToReview(f"The account is no longer on {proposal.reviewed.code}. Decline this proposal.")
        schedule, companion = (schedule, proposal.schedule) if companion else (proposal.schedule, None)
    wanted = load_book(account.utility).terms_of(schedule.code, companion.code if companion else "")
    kept = {name: value for name, value in current.figures.items() if name in wanted}
    terms = kept | {name: Decimal(value) for name, value in proposal.terms.items()}
    supply = current.supply if current.supply in schedule.supplies else ""
    # The period now running keeps its price, however late within the window its closing read comes.
    next_read = account.cycle.calendar.first_after(max(day, account.billed_through or day))
    starts = max(next_read + timedelta(days=account.utility.rules.reads.window_days), current.starts)
    new = NewAgreement(schedule, companion, supply, terms)
    change_agreement(account=account, starts=starts, new=new, reason=f"Yearly review: {proposal.summary}", by=by)
