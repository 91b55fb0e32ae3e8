"""The bill run: a job made of short chunks, any of which may safely run twice."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from accounts.models import Cycle
from billing.bills.drafting import AccountDrafts
from billing.bills.models import BillRun, RunChunk
from billing.bills.operations.billing import bill_accounts
from billing.bills.queries import bills_without_pdf, still_billed
from billing.ledger.queries import check_open
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.batches import in_batches
from utilitybo.errors import Refusal
from utilitybo.jobs.mail import mail, queue_mail
from utilitybo.models import User

PDFS_PER_JOB = 100
MOST_RETRIES = 20


class UnableToRun(Refusal):
    pass


@transaction.atomic
def start_run(
    *,
    utility: Utility,
    day: date,
    cycle: Cycle | None = None,
    dry_run: bool = False,
    make_pdfs: bool = True,
    today: date = date.max,
    by: User | None = None,
) -> BillRun:
    """Start issuing every bill that is due on `day`. Given `today`, only a dry run may look ahead of it."""
    if cycle and cycle.utility_id != utility.pk:
        raise UnableToRun(f"{cycle} is not one of {utility}'s.")
    if day > today and not dry_run:
        raise UnableToRun(f"Bills cannot be dated in the future ({day}). A dry run can look ahead.")
    check_open(utility, day)
    run = BillRun.objects.create(
        utility=utility, cycle=cycle, date=day, dry_run=dry_run, make_pdfs=make_pdfs and not dry_run, started_by=by
    )
    ids = still_billed((cycle or utility).accounts.filter(starts__lt=day)).order_by("id").values_list("id", flat=True)
    RunChunk.objects.bulk_create(
        RunChunk(run=run, account_ids=batch, size=len(batch)) for batch in in_batches(ids, settings.BATCH_SIZE)
    )
    return resume_run(run=run)


@transaction.atomic
def resume_run(*, run: BillRun) -> BillRun:
    """Start a job for whatever the run has left to do."""
    unfinished = BillRun.objects.filter(pk=run.pk).exclude(status=BillRun.Status.FINISHED)
    if not unfinished.update(status=BillRun.Status.RUNNING, error="", active_at=timezone.now()):
        raise UnableToRun("This run has finished.")
    _queue_pdfs(run, None)
    for chunk_id in list(run.chunks.filter(done=False).order_by("id").values_list("id", flat=True)):
        jobs.enqueue("billing.bills.tasks.bill_chunk", run.pk, chunk_id)
    note_progress(run_id=run.pk)
    run.refresh_from_db()
    return run


def resume_stalled_runs() -> None:
    """A run that failed is tried again too, as most causes pass."""
    stuck = BillRun.objects.filter(finished_at=None, active_at__lt=jobs.stalled_before())
    for run in stuck.filter(Q(status=BillRun.Status.RUNNING) | Q(retries__lt=MOST_RETRIES)):
        if run.status == BillRun.Status.RUNNING:
            _tell_staff(run, "has stalled", "No job has got anything done for a while. Are the workers running?")
        else:
            BillRun.objects.filter(pk=run.pk).update(retries=F("retries") + 1)
        with suppress(UnableToRun):  # It has just finished.
            resume_run(run=run)


def _tell_staff(run: BillRun, what: str, why: str) -> None:
    """Once for each run: the administrators, and whoever started it."""
    staff = User.objects.filter(Q(is_superuser=True) | Q(pk=run.started_by_id or 0), is_active=True).exclude(email="")
    url = settings.SITE_URL + reverse("admin:bills_billrun_change", args=[run.pk])
    body = f"{why}\n\nBills already issued stand, and the rest will be tried again.\n{url}\n"
    queue_mail(
        [mail(each.email, f"{run.utility}: {run} {what}", body, f"run:{run.pk}:{what}:{each.pk}") for each in staff]
    )


@transaction.atomic
def bill_chunk(*, chunk_id: int) -> None:
    chunk = RunChunk.objects.select_for_update(of=["self"]).select_related("run__utility").get(pk=chunk_id)
    if chunk.done:
        return
    run = chunk.run
    drafted = bill_accounts(
        utility=run.utility,
        account_ids=chunk.account_ids,
        day=run.date,
        run=run,
        dry_run=run.dry_run,
        by=run.started_by,
    )
    chunk.done, chunk.totals = True, _totals(drafted)
    chunk.held = [[each.inputs.account.pk, each.inputs.account.number, str(each.held)] for each in drafted if each.held]
    chunk.save()
    _queue_pdfs(run, chunk.account_ids)


def note_progress(*, run_id: int) -> None:
    """Called after each job commits, so that whichever ends last sees that nothing is left."""
    run = BillRun.objects.get(pk=run_id)
    # Newest first: those are the last to get a PDF, so the search ends at once until the run does.
    unprinted = bills_without_pdf(run).order_by("-id").values_list("id", flat=True)
    left = run.chunks.filter(done=False).exists() or (run.make_pdfs and unprinted.first() is not None)
    now = timezone.now()
    ending = {} if left else {"status": BillRun.Status.FINISHED, "finished_at": now, "error": ""}
    BillRun.objects.filter(pk=run_id, finished_at=None).update(active_at=now, **ending)


def fail_run(*, run_id: int, error: Exception) -> None:
    said = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
    unfinished = BillRun.objects.filter(pk=run_id, finished_at=None)
    if unfinished.update(status=BillRun.Status.FAILED, error=said, active_at=timezone.now()):
        _tell_staff(BillRun.objects.get(pk=run_id), "has failed", said)


def _queue_pdfs(run: BillRun, account_ids: Sequence[int] | None) -> None:
    if run.make_pdfs:
        bills = (
            bills_without_pdf(run) if account_ids is None else bills_without_pdf(run).filter(account__in=account_ids)
        )
        for batch in in_batches(list(bills.order_by("id").values_list("id", flat=True)), PDFS_PER_JOB):
            jobs.enqueue("billing.bills.tasks.render_pdfs", run.pk, tuple(batch))


def _totals(drafted: Sequence[AccountDrafts]) -> dict[str, list[str]]:
    totals: dict[str, list[Decimal]] = {}
    for draft in (draft for each in drafted for draft in each.drafts):
        so_far = totals.setdefault(draft.agreement.schedule.code, [Decimal(0)] * 3)
        so_far[:] = [a + b for a, b in zip(so_far, (Decimal(1), draft.priced.therms, draft.priced.total), strict=True)]
    return {code: [str(figure) for figure in figures] for code, figures in totals.items()}
