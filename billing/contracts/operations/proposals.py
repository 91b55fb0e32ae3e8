"""Running the yearly reviews, and deciding what they propose."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import Account, ServiceAgreement
from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.queries import agreement_on, lock_account
from accounts.usage import daily_therms
from billing.bills.history import load_history
from billing.bills.operations.charges import add_charge, flat_line
from billing.bills.posting import ledger_account_for
from billing.bills.queries import has_final_bill
from billing.contracts.models import Proposal
from billing.contracts.reviews import REVIEWS, UnderReview
from billing.ledger.models import Entry
from billing.ledger.operations import charge, post
from tariffs import rating
from tariffs.models import Schedule, Utility
from tariffs.queries import load_book
from tariffs.vocabulary import Kind
from utilitybo import jobs
from utilitybo.batches import in_batches
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.periods import Period, add_months, whole_months

# The least history that a review reads: this contract year and the last.
_LEAST_HISTORY_MONTHS = 24
# A review's years may have ended up to a year ago, and their first period may have begun a month before them.
_EXTRA_HISTORY_MONTHS = 13


class UnableToReview(Refusal):
    pass


def _check_kind(utility: Utility, kind: str, day: date) -> None:
    if kind == Proposal.Kind.DEMAND and not utility.rules_on(day).demand.in_use:
        raise UnableToReview(f"The tariff of {utility.code} has no demand quantity to review.")


def start_review(*, utility: Utility, kind: str, day: date) -> None:
    """Queue a job that calls `run_review`. Refuses a demand review where the tariff has no demand quantity."""
    _check_kind(utility, kind, day)
    jobs.enqueue("billing.contracts.tasks.run_review", utility.pk, kind, str(day))


def run_review(*, utility: Utility, kind: str, day: date) -> list[Proposal]:
    """Review every account that it concerns as of a day, and return the new proposals.

    It posts nothing and changes no account. An account gets one proposal of a kind a year, so it can run twice. The
    rules are in `billing.contracts.reviews`. Refuses a demand review where the tariff has no demand quantity.
    """
    schedules = list(utility.schedules.all())
    _check_kind(utility, kind, day)
    agreements = _agreements_to_review(utility, kind, day, schedules)
    account_ids = sorted(set(agreements.values_list("account_id", flat=True)))
    if not account_ids:
        return []

    book = load_book(utility).as_of(day)
    stored = []
    for batch in in_batches(account_ids, settings.BATCH_SIZE):
        proposals: list[Proposal] = []
        for case in _load_cases(utility, agreements, batch, day, book, schedules):
            try:
                proposals.extend(REVIEWS[kind](case))
            except rating.CannotPrice:
                # Its bills are held for the same cause, and the next review finds it again.
                continue
        already_made = set(Proposal.objects.filter(account__in=batch, kind=kind).values_list("account_id", "year"))
        new = [proposal for proposal in proposals if (proposal.account_id, proposal.year) not in already_made]
        stored += Proposal.objects.bulk_create(new, ignore_conflicts=True)
    return stored


def _agreements_to_review(
    utility: Utility, kind: str, day: date, schedules: Sequence[Schedule]
) -> QuerySet[ServiceAgreement]:
    agreements = ServiceAgreement.objects.filter(account__utility=utility)
    if kind == Proposal.Kind.DEMAND:
        return agreements.filter(terms__has_key=utility.rules_on(day).demand.term, ends=None)
    if kind == Proposal.Kind.MINIMUM:
        with_minimum = [schedule for schedule in schedules if schedule.annual_minimum]
        later_under_same_contract = ServiceAgreement.objects.filter(
            account=OuterRef("account"), contract_date=OuterRef("contract_date"), starts__gt=OuterRef("starts")
        )
        # A contract that has ended may still owe its last year's minimum.
        ended_this_year = Q(~Exists(later_under_same_contract), ends__gt=add_months(day, -12))
        return agreements.filter(
            Q(schedule__in=with_minimum) | Q(companion__in=with_minimum), Q(ends=None) | ended_this_year
        )
    return agreements.filter(ends=None)


def _load_cases(
    utility: Utility,
    agreements: QuerySet[ServiceAgreement],
    account_ids: Sequence[int],
    day: date,
    book: rating.Book,
    schedules: Sequence[Schedule],
) -> Iterator[UnderReview]:
    """The agreements of some accounts, each with its usage, in a fixed number of queries."""
    demand_rules = utility.rules_on(day).demand
    since = add_months(day, -max(demand_rules.history_months, _LEAST_HISTORY_MONTHS) - _EXTRA_HISTORY_MONTHS)
    history = load_history(account_ids, since, day)
    # Daily use matters only to a demand quantity.
    daily = daily_therms(account_ids if demand_rules.in_use else [], Period(since, day), book)
    for agreement in agreements.filter(account__in=account_ids).select_related("account", "schedule", "companion"):
        # This saves a query for each account.
        agreement.account.utility = utility
        yield UnderReview(
            day=day,
            book=book,
            schedules=schedules,
            agreement=agreement,
            history=history[agreement.account_id],
            daily=daily[agreement.account_id],
        )


def run_due_reviews(*, utility: Utility, day: date, since: date | None = None) -> list[Proposal]:
    """Run the reviews whose time has come, for the daily job, and return the new proposals.

    Minimums fall due on each contract's own anniversary, so they are always reviewed. The others run in the month
    that the tariff names, or once it has passed if the daily job last ran, on `since`, before then.
    """
    rules = utility.rules_on(day)
    first_month = (since or day).replace(day=1)
    months_passed = min(whole_months(first_month, day), 11)
    months = {add_months(first_month, ahead).month for ahead in range(months_passed + 1)}

    proposals = run_review(utility=utility, kind=Proposal.Kind.MINIMUM, day=day)
    if rules.reclassification.month in months:
        proposals += run_review(utility=utility, kind=Proposal.Kind.RECLASSIFICATION, day=day)
    if rules.demand.in_use and rules.demand.month in months:
        proposals += run_review(utility=utility, kind=Proposal.Kind.DEMAND, day=day)
    return proposals


@transaction.atomic
def accept_proposal(*, proposal: Proposal, day: date, by: User) -> Proposal:
    """Do what a review proposed.

    An annual minimum becomes a one-off charge for the next bill. After the final bill it is posted at once instead,
    as a debit to receivables and a credit to revenue, which sets off `follow_ups.AFTER_POSTING`.

    A new schedule or demand quantity posts nothing. It starts a new agreement after the next read, as a
    reclassification is "prospective only" (Florida City Gas, RS and GS, special condition 2).

    Refuses a proposal that has been decided, and a move from a schedule that the account has since left.
    """
    account = lock_account(proposal.account)
    proposal = _decide(proposal, Proposal.Status.ACCEPTED, day, by)
    if proposal.amount:
        _charge_minimum(account, proposal, day, by)
    else:
        _change_agreement(account, proposal, day, by)
    return proposal


def accept_proposals(*, proposals: Sequence[Proposal], day: date, by: User) -> list[str]:
    """Accept each that still can be, as `accept_proposal` does, and return the refusals of the rest."""
    refusals = []
    for proposal in proposals:
        try:
            accept_proposal(proposal=proposal, day=day, by=by)
        except Refusal as refusal:
            refusals.append(f"{proposal.account.number}: {refusal}")
    return refusals


@transaction.atomic
def decline_proposal(*, proposal: Proposal, reason: str, day: date, by: User) -> Proposal:
    """Leave the account as it is. That year's review does not propose it again. Refuses one that has been decided."""
    return _decide(proposal, Proposal.Status.DECLINED, day, by, note=reason)


def _decide(proposal: Proposal, status: str, day: date, by: User, note: str = "") -> Proposal:
    # One conditional update, so that only one of two people deciding at once succeeds.
    still_open = Proposal.objects.filter(pk=proposal.pk, status=Proposal.Status.OPEN)
    if not still_open.update(status=status, decided_by=by, decided_on=day, note=note):
        raise UnableToReview("This proposal has already been decided.")
    return Proposal.objects.get(pk=proposal.pk)


def _charge_minimum(account: Account, proposal: Proposal, day: date, by: User) -> None:
    description = f"Annual minimum for the contract year ending in {proposal.year}"
    line = flat_line("annual_minimum", description, proposal.amount, source=proposal.reviewed.source, kind=Kind.MINIMUM)
    if not has_final_bill(account):
        add_charge(account=account, line=line, day=day, key=f"proposal:{proposal.pk}", by=by)
        return
    entry = charge(
        account_id=account.pk,
        day=day,
        kind=Entry.Kind.ADJUSTMENT,
        description=description,
        credit=ledger_account_for(line.kind, account, agreement_on(account, day).supply),
        amount=line.amount,
        due_on=account.due_date(day),
    )
    post(account.utility, [entry], by=by)


def _change_agreement(account: Account, proposal: Proposal, day: date, by: User) -> None:
    current = account.agreements.select_related("schedule", "companion").latest("starts")
    new = _proposed_agreement(account.utility, current, proposal)
    # The period now running keeps its price, however late within the window its closing read comes.
    next_read = account.cycle.calendar.first_after(max(day, account.billed_through or day))
    window = timedelta(days=account.utility.rules_on(day).reads.window_days)
    starts = max(next_read + window, current.starts)
    change_agreement(account=account, starts=starts, new=new, reason=f"Yearly review: {proposal.summary}", by=by)


def _proposed_agreement(utility: Utility, current: ServiceAgreement, proposal: Proposal) -> NewAgreement:
    """The current agreement with the proposal's changes, less any term or supply that the new schedule lacks."""
    schedule = current.schedule
    companion = current.companion
    if proposal.schedule:
        if (companion or schedule) != proposal.reviewed:
            raise UnableToReview(f"The account is no longer on {proposal.reviewed.code}. Decline this proposal.")
        if companion:
            companion = proposal.schedule
        else:
            schedule = proposal.schedule

    terms_in_use = load_book(utility).terms_of(schedule.code, companion.code if companion else "")
    terms = {name: value for name, value in current.figures.items() if name in terms_in_use}
    terms |= {name: Decimal(value) for name, value in proposal.terms.items()}
    supply = current.supply if current.supply in schedule.supplies else ""
    return NewAgreement(schedule=schedule, companion=companion, supply=supply, terms=terms)
