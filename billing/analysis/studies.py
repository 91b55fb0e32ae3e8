"""Running a study, a batch of accounts to a job."""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q

from billing.analysis.books import before_and_after
from billing.analysis.models import Study, StudyLine
from billing.bills.models import Bill, BillLine
from billing.bills.repricing import Issued, load_issued
from tariffs import rating
from tariffs.models import RateChange
from tariffs.queries import load_book
from tariffs.vocabulary import Kind
from utilitybo import jobs
from utilitybo.db import sum_of
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO
from utilitybo.periods import DAY, add_months

# How much a bill changes, and the percentages at which one size gives way to the next.
_SIZES = ("under 2%", "2 to 5%", "5 to 10%", "10 to 20%", "20% or more")
_SIZE_LIMITS = (2, 5, 10, 20)
_FALLS = [f"Down {size}" for size in reversed(_SIZES)]
_RISES = [f"Up {size}" for size in _SIZES]
BANDS = [*_FALLS, "The same", *_RISES]


class UnableToStudy(Refusal):
    pass


@transaction.atomic
def start_study(*, change: RateChange, basis: str, since: date, through: date, by: User | None = None) -> Study:
    """Queue a study of the bills that close between two dates. It posts nothing, and alters no bill.

    It refuses dates that are the wrong way around, and a change that was rejected.
    """
    if through < since:
        raise UnableToStudy(f"The months must end after they start, but run from {since} to {through}.")
    if change.status == RateChange.Status.REJECTED:
        raise UnableToStudy("This change was rejected. Enter its values again as a draft.")
    study = Study.objects.create(change=change, basis=basis, since=since, through=through, created_by=by)
    queue_next_batch(study.pk)
    return study


def study_new_change(change: RateChange) -> None:
    """Study a new change's effect on the last twelve months' use and, if it reaches back, on issued bills."""
    bills = Bill.objects.live().filter(utility=change.utility)
    last_closing = bills.aggregate(ends=Max("ends"))["ends"]
    if last_closing is None:
        return
    year_start = add_months(last_closing, -12) + DAY
    start_study(change=change, basis=Study.Basis.CURRENT, since=year_start, through=last_closing, by=change.proposed_by)

    first_day = change.rates.earliest("starts").starts
    # A value that goes by the bill's date can reach a period that closed before it.
    bills_reached = bills.filter(Q(ends__gte=first_day) | Q(date__gte=first_day))
    first_closing = bills_reached.order_by("ends").values_list("ends", flat=True).first()
    if first_closing:
        start_study(
            change=change, basis=Study.Basis.DATED, since=first_closing, through=last_closing, by=change.proposed_by
        )


def queue_next_batch(study_id: int) -> None:
    jobs.enqueue("billing.analysis.tasks.advance_study", study_id)


@transaction.atomic
def advance_study(*, study_id: int) -> None:
    """Study the next batch of accounts and queue the one after, or finish the study if no account is left."""
    study = Study.objects.select_for_update().get(pk=study_id)
    if study.status != Study.Status.RUNNING:
        return
    accounts_left = study.change.utility.accounts.filter(pk__gt=study.reached).order_by("pk")
    account_ids = list(accounts_left.values_list("pk", flat=True)[: settings.BATCH_SIZE])
    if not account_ids:
        study.status = Study.Status.FINISHED
        study.save()
        return
    _study_accounts(study, account_ids)
    study.reached = account_ids[-1]
    study.save()
    queue_next_batch(study.pk)


def fail_study(*, study_id: int, error: Exception) -> None:
    """Stop a study, and keep the cause for its page to show."""
    Study.objects.filter(pk=study_id).update(status=Study.Status.FAILED, error=str(error))


def band_of(before: Decimal, after: Decimal) -> str:
    """The one of `BANDS` that a bill's change falls in."""
    if before == after:
        return "The same"
    direction = "Up" if after > before else "Down"
    if not before:
        return f"{direction} {_SIZES[-1]}"
    percentage = abs((after - before) / before) * 100
    return f"{direction} {_SIZES[bisect_right(_SIZE_LIMITS, percentage)]}"


@dataclass(frozen=True)
class _Charges:
    """What a bill comes to, and how much of that is tax."""

    total: Decimal
    tax: Decimal

    @property
    def revenue(self) -> Decimal:
        return self.total - self.tax


def _charges_under(book: rating.Book, issued: Issued) -> _Charges:
    priced = issued.price(book).priced
    return _Charges(total=priced.total, tax=priced.total_of(Kind.TAX))


def _study_accounts(study: Study, account_ids: list[int]) -> None:
    """Price these accounts' bills before and after, store their lines, and add them to the study's counts."""
    old_book, new_book = before_and_after(study.change, study.basis)
    issued_bills = load_issued(account_ids, load_book(study.change.utility), study.since, study.through)
    billed_taxes = _billed_taxes(issued_bills)

    lines: dict[tuple[int, int, str], StudyLine] = {}
    spread = Counter(study.spread)
    unpriced = Counter(study.unpriced)
    for issued in issued_bills:
        bill = issued.bill
        as_billed = _Charges(total=bill.charges, tax=billed_taxes.get(bill.pk, ZERO))
        try:
            after = _charges_under(new_book, issued)
            before = _charges_under(old_book, issued) if old_book else as_billed
        except rating.CannotPrice:
            unpriced[bill.schedule.code] += 1
            continue
        spread[band_of(before.total, after.total)] += 1
        if study.lists_bills and before.total == after.total:
            continue

        bill_number = bill.number if study.lists_bills else ""
        key = (bill.account_id, bill.schedule_id, bill_number)
        if key not in lines:
            lines[key] = _empty_line(study, bill, bill_number)
        _add_to_line(lines[key], bill, before, after)

    StudyLine.objects.bulk_create(lines.values())
    study.spread = spread
    study.unpriced = unpriced


def _billed_taxes(issued_bills: list[Issued]) -> dict[int, Decimal]:
    """Each bill's taxes, by its id."""
    tax_lines = BillLine.objects.filter(bill__in=[issued.bill for issued in issued_bills], kind=Kind.TAX).order_by()
    return dict(tax_lines.values_list("bill").annotate(tax=sum_of("amount")))


def _empty_line(study: Study, bill: Bill, bill_number: str) -> StudyLine:
    return StudyLine(
        study=study,
        account_id=bill.account_id,
        schedule=bill.schedule,
        bill=bill_number,
        bills=0,
        therms=ZERO,
        before=ZERO,
        after=ZERO,
        revenue_change=ZERO,
    )


def _add_to_line(line: StudyLine, bill: Bill, before: _Charges, after: _Charges) -> None:
    line.bills += 1
    line.therms += bill.therms
    line.before += before.total
    line.after += after.total
    line.revenue_change += after.revenue - before.revenue
