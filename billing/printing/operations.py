"""Making a mailing: choosing what goes in it, and writing its PDF and manifest. Nothing here is posted."""

import tempfile
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.db import transaction
from django.db.models import Q
from django.http import FileResponse, Http404

from accounts.roles import CONTRACT_TERMS
from billing.bills.models import Bill, BillRun
from billing.letters.models import Letter
from billing.plans.models import SummaryStatement
from billing.printing.models import Mailing
from billing.printing.pieces import Piece, pdfs_for, pieces_of
from billing.printing.queries import paper_bills
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from utilitybo import jobs
from utilitybo.batches import in_batches
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.pdf.merge import PdfMerger
from utilitybo.tables.writer import write_table

Status = Mailing.Status
MAKE_MAILING_JOB = "billing.printing.tasks.make_mailing"
MANIFEST_COLUMNS = ("piece", "kind", "account", "name", "address", "zip", "first_page", "pages")
# An older letter that no mailing has had was printed some other way.
LETTERS_WAIT = timedelta(days=7)


class UnableToPrint(Refusal):
    pass


@transaction.atomic
def start_mailing(*, utility: Utility, day: date, run: BillRun | None = None, by: User | None = None) -> Mailing:
    """Gather a run's paper bills, and the last week's letters and summary statements that no mailing has had.

    A job then makes the files. A run that already has a mailing gets that one back. Refuses a run that is unfinished,
    dry or another utility's, and a mailing of nothing.
    """
    lock_tariff(utility)  # So that two mailings cannot take the same letter.
    if run:
        if run.utility_id != utility.pk or run.dry_run or run.status != BillRun.Status.FINISHED:
            raise UnableToPrint(f"Only a finished run of {utility} has bills to print.")
        existing = Mailing.objects.filter(run=run).first()
        if existing:
            return existing

    unmailed = Q(mailings=None, date__range=(day - LETTERS_WAIT, day))
    letter_ids = list(Letter.objects.filter(unmailed, account__utility=utility).values_list("pk", flat=True))
    statements = list(SummaryStatement.objects.filter(unmailed, group__plan__utility=utility))
    pieces = paper_bills(run).count() + len(letter_ids) + len(statements)
    if not pieces:
        raise UnableToPrint("There is nothing to print.")

    enclosed = Q(pk__in=paper_bills(run)) | Q(summaries__in=statements)
    confidential = Bill.objects.filter(enclosed, confidential=True).exists()
    mailing = utility.mailings.create(run=run, date=day, pieces=pieces, confidential=confidential, made_by=by)
    mailing.letters.set(letter_ids)
    mailing.statements.set(statements)
    jobs.enqueue(MAKE_MAILING_JOB, mailing.pk)
    return mailing


def make_again(*, mailing: Mailing) -> Mailing:
    """Queue the job that makes a mailing's files once more. It leaves out any bill that has since been canceled."""
    Mailing.objects.filter(pk=mailing.pk).update(status=Status.MAKING, error="", done=0)
    jobs.enqueue(MAKE_MAILING_JOB, mailing.pk)
    return mailing


def make_mailing(*, mailing_id: int) -> None:
    """Write a mailing's PDF and manifest, and mark it as ready. It does nothing unless they are waiting to be made."""
    mailing = Mailing.objects.get(pk=mailing_id)
    if mailing.status != Status.MAKING:
        return
    pieces = pieces_of(mailing)
    with tempfile.TemporaryFile() as pdf_file, tempfile.TemporaryFile() as manifest_file:
        merger = PdfMerger(pdf_file)
        write_table(manifest_file, MANIFEST_COLUMNS, _merge_pieces(mailing, pieces, merger), "csv")
        merger.close()
        mailing.pdf.save(f"mailing-{mailing.pk}.pdf", File(pdf_file), save=False)
        mailing.manifest.save(f"mailing-{mailing.pk}.csv", File(manifest_file), save=False)
    mailing.status = Status.READY
    mailing.pieces = len(pieces)
    mailing.done = len(pieces)
    mailing.pages = len(merger.pages)
    mailing.save()


def _merge_pieces(mailing: Mailing, pieces: Sequence[Piece], merger: PdfMerger) -> Iterator[dict[str, Any]]:
    """Add each piece to the PDF, and yield its row of the manifest. Only one batch is in memory at a time."""
    done = 0
    for batch in in_batches(pieces, settings.BATCH_SIZE):
        for piece, pdf in zip(batch, pdfs_for(batch), strict=True):
            first_page = len(merger.pages) + 1
            pages = merger.add(pdf)
            done += 1
            yield {
                "piece": done,
                "kind": piece.kind,
                "account": piece.account_number,
                "name": piece.name,
                "address": ", ".join(piece.address),
                "zip": piece.zip_code,
                "first_page": first_page,
                "pages": pages,
            }
        Mailing.objects.filter(pk=mailing.pk).update(done=done)


def download(mailing: Mailing, part: str, user: Any) -> FileResponse:
    """A mailing's "pdf" or "manifest". A PDF that shows a contract's terms is only for those who may see them."""
    if mailing.confidential and part == "pdf" and not user.has_perm(CONTRACT_TERMS):
        raise PermissionDenied
    file = mailing.pdf if part == "pdf" else mailing.manifest
    if mailing.status != Status.READY or not file.storage.exists(str(file.name)):
        raise Http404("The mailing has no files. Make it again.")
    return FileResponse(file.open("rb"), as_attachment=True)
