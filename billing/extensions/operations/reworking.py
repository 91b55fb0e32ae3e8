"""Working a project out again from the facts as they now are. What waits is changed; what was paid is proposed."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.bills.queries import is_billed_to
from billing.extensions.models import Load, Project, ProjectRefund, TrueUp
from billing.extensions.operations.commitments import settle_commitment
from billing.extensions.operations.records import UnableToExtend, fit_advance_to_window, note, queue_refund
from billing.extensions.operations.refunds import (
    Earned,
    earned_by_customer,
    earned_in_year,
    recalculated_loads,
    recalculation_reason,
)
from billing.extensions.operations.true_ups import propose_true_up, withdraw_true_ups
from billing.extensions.queries import accounts_at, brought_in_on, lapsed, recalculation_day, with_first_served
from tariffs.rating import CannotPrice
from tariffs.worksheets.base import Working
from utilitybo.money import ZERO, cents, dollars, total
from utilitybo.periods import add_months

Status = ProjectRefund.Status


@dataclass
class _Claim:
    """One ground for a refund, a further customer or a recalculation, and what was done about it."""

    load: Load | None = None
    year: int | None = None
    # Unknown while its year is not billed, or its customer cannot be priced.
    earned: Earned | None = None
    refunds: list[ProjectRefund] = field(default_factory=list)
    # Refunds that were paid, less what was invoiced back.
    paid: Decimal = ZERO

    @property
    def waiting(self) -> ProjectRefund | None:
        return next((refund for refund in self.refunds if refund.is_waiting), None)

    def was_declined_at(self, amount: Decimal) -> bool:
        standing = [refund for refund in self.refunds if refund.status != Status.WITHDRAWN]
        return bool(standing) and standing[-1].status == Status.DECLINED and standing[-1].amount == amount


def rework_project(project: Project, day: date) -> None:
    """Work out again a locked project's connections, its refunds and each year of its commitment that was settled.

    What cannot be known yet leaves the project awaiting review, which the daily job then gives it.
    """
    project.awaits_review = False
    _redate_connections(project, day)
    if project.is_refundable:
        _rework_refunds(project, day)
    for year in range(1, project.years_settled + 1):
        _rework_commitment(project, year, day)
    project.save()


def _redate_connections(project: Project, day: date) -> None:
    for load in with_first_served(project.loads.all()):
        connected_on = load.first_served if load.first_served and load.first_served <= day else None
        if connected_on != load.connected_on:
            load.connected_on = connected_on
            load.save()


def _rework_commitment(project: Project, year: int, day: date) -> None:
    assert project.in_service_on
    ends = add_months(project.in_service_on, 12 * year)
    if ends <= day and is_billed_to(accounts_at(project.original_loads), ends):
        try:
            settle_commitment(project, year, day)
        except CannotPrice:
            project.awaits_review = True
    else:
        withdraw_true_ups(project.true_ups.filter(subject=TrueUp.Subject.SHORTFALL, year=year))
        project.awaits_review = True


def _rework_refunds(project: Project, day: date) -> None:
    claims = _claims(project, day)
    # Refunds never exceed the advance, and draw on it in the order in which they were first raised.
    left = project.held + lapsed(project) + total(claim.paid for claim in claims)
    # What was paid and is not earned is gone until it is invoiced back.
    on_hand = project.held + lapsed(project)
    for claim in claims:
        true_ups = project.true_ups.filter(subject=TrueUp.Subject.REFUND, load=claim.load, year=claim.year)
        if claim.earned is None:
            _withdraw(project, claim.waiting, day, "It will be worked out again once that can be done")
            withdraw_true_ups(true_ups)
            project.awaits_review = True
            left -= claim.paid
            continue
        due = max(min(cents(claim.earned.amount), left), ZERO)
        unpaid = max(min(due - claim.paid, on_hand), ZERO)
        if claim.was_declined_at(unpaid):
            unpaid = ZERO
        _have_waiting(project, claim, claim.earned, unpaid, day)
        _propose_taking_back(project, claim, claim.earned, due, day)
        left -= min(due, claim.paid) + unpaid
        on_hand -= unpaid
    fit_advance_to_window(project, day)


def _claims(project: Project, day: date) -> list[_Claim]:
    refunds = list(project.refunds.order_by("id"))
    taken_back = list(project.true_ups.filter(subject=TrueUp.Subject.REFUND, status=TrueUp.Status.ACCEPTED))
    claims = [_Claim(load=load) for load in project.loads.filter(further=True).select_related("premise")]
    if not brought_in_on(project):  # Its first forecast is unknown.
        claims += [_Claim(year=year) for year in range(1, project.recalculations + 1)]

    for claim in claims:
        ground = (claim.load.pk if claim.load else None, claim.year)
        claim.refunds = [refund for refund in refunds if (refund.load_id, refund.year) == ground]
        claim.paid = total(refund.amount for refund in claim.refunds if refund.status == Status.PAID)
        claim.paid -= total(true_up.amount for true_up in taken_back if (true_up.load_id, true_up.year) == ground)
        if claim.load:
            by_hand = any(refund.by_hand for refund in claim.refunds)
            claim.earned = _earned_by_customer(project, claim.load, day, by_hand=by_hand)
        elif claim.year:
            claim.earned = _earned_in_year(project, claim.year, day)

    raised = sorted((claim for claim in claims if claim.refunds), key=lambda claim: claim.refunds[0].pk)
    others = [claim for claim in claims if not claim.refunds]
    return raised + sorted(others, key=lambda claim: claim.earned.day if claim.earned else date.max)


def _nothing_earned(day: date, reason: str, why: str) -> Earned:
    working = Working()
    working.dollars("Earned", ZERO, why)
    return Earned(day, reason, ZERO, working)


def _earned_by_customer(project: Project, load: Load, day: date, *, by_hand: bool) -> Earned | None:
    try:
        return earned_by_customer(project, load, by_hand=by_hand)
    except UnableToExtend as refusal:
        return _nothing_earned(day, f"Further customer at {load}", str(refusal))
    except CannotPrice:
        return None


def _earned_in_year(project: Project, year: int, day: date) -> Earned | None:
    ends = recalculation_day(project, year)
    if ends is None:
        return None
    if project.rules.recalculation == "anniversaries" and ends > (project.window_ends or date.max):
        return _nothing_earned(ends, recalculation_reason(ends), "The year ends after the refund window.")
    if ends > day or not is_billed_to(accounts_at(recalculated_loads(project)), ends):
        return None
    return earned_in_year(project, ends)


def _withdraw(project: Project, refund: ProjectRefund | None, day: date, why: str) -> None:
    if refund:
        refund.status = Status.WITHDRAWN
        refund.note = f"{why}."
        refund.save()
        note(project, day, f"{refund} withdrawn, after a correction. {why}")


def _have_waiting(project: Project, claim: _Claim, earned: Earned, amount: Decimal, day: date) -> None:
    """Make a claim's waiting refund one of this amount, or none."""
    refund = claim.waiting
    if not amount:
        _withdraw(project, refund, day, "Nothing more is earned")
        return
    if refund and refund.amount == amount and refund.date == earned.day:
        return

    working = Working(steps=list(earned.working.steps))
    if claim.paid:
        working.dollars("Less what was refunded before", claim.paid)
    working.dollars("Refund", amount, "At most what is left of the advance")
    if refund is None:
        queue_refund(
            project,
            date=earned.day,
            reason=earned.reason,
            amount=amount,
            working=working.steps,
            load=claim.load,
            year=claim.year,
        )
        return
    note(project, day, f"{refund} becomes {dollars(amount)}, after a correction. {earned.reason}")
    refund.date = earned.day
    refund.reason = earned.reason
    refund.amount = amount
    refund.working = working.steps
    refund.save()


def _propose_taking_back(project: Project, claim: _Claim, earned: Earned, due: Decimal, day: date) -> None:
    if not claim.refunds:
        return
    working = Working(steps=list(earned.working.steps))
    working.dollars("Refunded", claim.paid)
    working.dollars("Less the refund that was earned", due)
    proposal = TrueUp(
        project=project,
        subject=TrueUp.Subject.REFUND,
        load=claim.load,
        year=claim.year,
        date=day,
        description=earned.reason,
        amount=max(claim.paid - due, ZERO),
        working=working.steps,
    )
    propose_true_up(proposal)
