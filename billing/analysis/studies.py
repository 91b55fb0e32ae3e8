"""Running a study, a batch of accounts to a job."""

from bisect import bisect_right
from collections import Counter
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.db.models import Max, Q

from billing.analysis.books import compared
from billing.analysis.models import Study, StudyLine
from billing.bills.models import Bill, BillLine
from billing.bills.repricing import load_issued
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

_LIMITS = (2, 5, 10, 20)
_SIZES = ("under 2%", "2 to 5%", "5 to 10%", "10 to 20%", "20% or more")
BANDS = [*(f"Down {size}" for size in reversed(_SIZES)), "The same", *(f"Up {size}" for size in _SIZES)]


class UnableToStudy(Refusal):
    pass


def band_of(before: Decimal, after: Decimal) -> str:
    if before == after:
        return "The same"
    size = bisect_right(_LIMITS, abs((after - before) / before) * 100) if before else -1
    return f"{'Up' if after > before else 'Down'} {_SIZES[size]}"


@transaction.atomic
def start_study(*, change: RateChange, basis: str, since: date, through: date, by: User | None = None) -> Study:
    if through < since:
        raise UnableToStudy(f"The months must end after they start, but run from {since} to {through}.")
    if change.status == RateChange.Status.REJECTED:
        raise UnableToStudy("This change was rejected. Enter its values again as a draft.")
    study = Study.objects.create(change=change, basis=basis, since=since, through=through, created_by=by)
    jobs.enqueue("billing.analysis.tasks.advance_study", study.pk)
    return study


def study_new_change(change: RateChange) -> None:
    """Its effect on the last twelve months' use and, if it reaches back, on issued bills."""
    latest = Bill.objects.live().filter(utility=change.utility).aggregate(ends=Max("ends"), dated=Max("date"))
    if latest["ends"] is None:
        return
    options = {"change": change, "through": latest["ends"], "by": change.proposed_by}
    start_study(basis=Study.Basis.CURRENT, since=add_months(latest["ends"], -12) + DAY, **options)
    first = change.rates.earliest("starts").starts
    # A value that goes by the bill's date can reach a period that closed before it.
    reached = Bill.objects.live().filter(Q(ends__gte=first) | Q(date__gte=first), utility=change.utility)
    if oldest := reached.order_by("ends").values_list("ends", flat=True).first():
        start_study(basis=Study.Basis.DATED, since=oldest, **options)


@transaction.atomic
def advance_study(*, study_id: int) -> None:
    study = Study.objects.select_for_update().get(pk=study_id)
    if study.status != Study.Status.RUNNING:
        return
    left = study.change.utility.accounts.filter(pk__gt=study.reached).order_by("pk")
    if ids := list(left.values_list("pk", flat=True)[: settings.BATCH_SIZE]):
        _study_accounts(study, ids)
        study.reached = ids[-1]
    else:
        study.status = Study.Status.FINISHED
    study.save()
    if ids:
        jobs.enqueue("billing.analysis.tasks.advance_study", study.pk)


def fail_study(*, study_id: int, error: Exception) -> None:
    Study.objects.filter(pk=study_id).update(status=Study.Status.FAILED, error=str(error))


def _study_accounts(study: Study, ids: list[int]) -> None:
    old_book, new_book = compared(study.change, study.basis)
    issued = load_issued(ids, load_book(study.change.utility), study.since, study.through)
    taxes = BillLine.objects.filter(bill__in=[each.bill for each in issued], kind=Kind.TAX).order_by()
    billed_tax = dict(taxes.values_list("bill").annotate(tax=sum_of("amount")))
    lines: dict[object, StudyLine] = {}
    spread, unpriced = Counter(study.spread), Counter(study.unpriced)
    for each in issued:
        bill = each.bill
        try:
            new, old = each.price(new_book).priced, old_book and each.price(old_book).priced
        except rating.CannotPrice:
            unpriced[bill.schedule.code] += 1
            continue
        before, tax = (old.total, old.total_of(Kind.TAX)) if old else (bill.charges, billed_tax.get(bill.pk, ZERO))
        spread[band_of(before, new.total)] += 1
        number = bill.number if study.basis == Study.Basis.DATED else ""
        if number and before == new.total:
            continue
        figures = dict.fromkeys(("bills", "therms", "before", "after", "revenue_change"), 0)
        blank = StudyLine(study=study, account_id=bill.account_id, schedule=bill.schedule, bill=number, **figures)
        line = lines.setdefault((bill.account_id, bill.schedule_id, number), blank)
        line.bills += 1
        line.therms += bill.therms
        line.before += before
        line.after += new.total
        line.revenue_change += new.total - new.total_of(Kind.TAX) - (before - tax)
    StudyLine.objects.bulk_create(lines.values())
    study.spread, study.unpriced = spread, unpriced
