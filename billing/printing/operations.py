import re
import tempfile
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.core.exceptions import PermissionDenied
from django.core.files import File
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import FileResponse, Http404

from billing.bills.documents import pdfs_of
from billing.bills.models import Bill, BillRun
from billing.letters.models import Letter
from billing.letters.writing import letters_pdf
from billing.plans.models import SummaryStatement
from billing.plans.statements import summary_pdf
from billing.portal.models import Access
from billing.printing.models import Mailing
from tariffs.models import Utility
from tariffs.queries import lock_tariff
from utilitybo import jobs
from utilitybo.batches import grouped, in_batches
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.pdf.merge import PdfMerger
from utilitybo.roles import CONTRACT_TERMS
from utilitybo.tables.writer import write_table

Status = Mailing.Status
MAKE = "billing.printing.tasks.make_mailing"
MANIFEST = ("piece", "kind", "account", "name", "address", "zip", "first_page", "pages")
# An older letter that no mailing has had was printed some other way.
LETTERS_WAIT = timedelta(days=7)


class UnableToPrint(Refusal):
    pass


class _Piece(NamedTuple):
    zip: str
    account: str
    kind: str
    pk: int
    name: str
    address: str


def _piece(kind: str, pk: int, account: str, name: str, address: Sequence[str]) -> _Piece:
    found = re.search(r"\b\d{5}(-\d{4})?\s*$", address[-1])
    return _Piece(found[0].strip() if found else "", account, kind, pk, name, ", ".join(address))


def paper_bills(run: BillRun | None) -> QuerySet[Bill]:
    """A paperless account with no login left to mail goes back to paper. A summary statement carries its own bills."""
    reader = Access.objects.filter(account=OuterRef("account"), user__is_active=True)
    bills = Bill.objects.live().filter(run=run) if run else Bill.objects.none()
    return bills.filter(Q(account__paperless=False) | ~Exists(reader), account__summary_member=None)


@transaction.atomic
def start_mailing(*, utility: Utility, day: date, run: BillRun | None = None, by: User | None = None) -> Mailing:
    """Gather a run's paper bills, and the last week's letters and summary statements that no mailing has had."""
    lock_tariff(utility)
    if run and (run.utility_id != utility.pk or run.dry_run or run.status != BillRun.Status.FINISHED):
        raise UnableToPrint(f"Only a finished run of {utility} has bills to print.")
    if run and (made := Mailing.objects.filter(run=run).first()):
        return made
    recent = Q(mailings=None, date__range=(day - LETTERS_WAIT, day))
    letters = list(Letter.objects.filter(recent, account__utility=utility).values_list("pk", flat=True))
    statements = list(SummaryStatement.objects.filter(recent, group__plan__utility=utility))
    if not (pieces := paper_bills(run).count() + len(letters) + len(statements)):
        raise UnableToPrint("There is nothing to print.")
    secret = Bill.objects.filter(Q(pk__in=paper_bills(run)) | Q(summaries__in=statements), confidential=True).exists()
    mailing = utility.mailings.create(run=run, date=day, pieces=pieces, confidential=secret, made_by=by)
    mailing.letters.set(letters)
    mailing.statements.set(statements)
    jobs.enqueue(MAKE, mailing.pk)
    return mailing


def make_again(*, mailing: Mailing) -> Mailing:
    """It leaves out any bill that has since been canceled."""
    Mailing.objects.filter(pk=mailing.pk).update(status=Status.MAKING, error="", done=0)
    jobs.enqueue(MAKE, mailing.pk)
    return mailing


def _pieces(mailing: Mailing) -> list[_Piece]:
    columns = ("pk", "account__number", "printed__name", "printed__mail_to")
    pieces = [
        _piece(kind, pk, account, str(name), address)
        for kind, records in (("bill", paper_bills(mailing.run)), ("letter", mailing.letters.all()))
        for pk, account, name, address in records.values_list(*columns).iterator()
    ]
    for pk, customer in mailing.statements.values_list("pk", "group__plan__customer"):
        name, *address = customer.splitlines()
        pieces.append(_piece("summary", pk, "", name, address))
    return sorted(pieces)


def _documents(pieces: Sequence[_Piece]) -> Iterator[bytes]:
    ids = grouped(pieces, lambda piece: piece.kind)
    bills = pdfs_of([piece.pk for piece in ids["bill"]])
    letters = Letter.objects.in_bulk([piece.pk for piece in ids["letter"]])
    for piece in pieces:
        if piece.kind == "summary":
            yield summary_pdf(SummaryStatement.objects.get(pk=piece.pk))
        else:
            yield bills[piece.pk] if piece.kind == "bill" else letters_pdf([letters[piece.pk]])


def _bind(mailing: Mailing, pieces: Sequence[_Piece], binder: PdfMerger) -> Iterator[dict[str, Any]]:
    done = 0
    for batch in in_batches(pieces, 100):
        for piece, document in zip(batch, _documents(batch), strict=True):
            done, first = done + 1, len(binder.pages) + 1
            yield piece._asdict() | {"piece": done, "first_page": first, "pages": binder.add(document)}
        Mailing.objects.filter(pk=mailing.pk).update(done=done)


def make_mailing(*, mailing_id: int) -> None:
    mailing = Mailing.objects.get(pk=mailing_id)
    if mailing.status != Status.MAKING:
        return
    with tempfile.TemporaryFile() as bound, tempfile.TemporaryFile() as manifest:
        pieces, binder = _pieces(mailing), PdfMerger(bound)
        write_table(manifest, MANIFEST, _bind(mailing, pieces, binder), "csv")
        binder.close()
        mailing.pdf.save(f"mailing-{mailing.pk}.pdf", File(bound), save=False)
        mailing.manifest.save(f"mailing-{mailing.pk}.csv", File(manifest), save=False)
    mailing.status, mailing.pieces, mailing.done, mailing.pages = (
        Status.READY,
        len(pieces),
        len(pieces),
        len(binder.pages),
    )
    mailing.save()


def download(mailing: Mailing, part: str, user: Any) -> FileResponse:
    """`part` is "pdf" or "manifest"."""
    if mailing.confidential and part == "pdf" and not user.has_perm(CONTRACT_TERMS):
        raise PermissionDenied
    file = getattr(mailing, part)
    if mailing.status != Status.READY or not file.storage.exists(file.name):
        raise Http404("The mailing has no files. Make it again.")
    return FileResponse(file.open("rb"), as_attachment=True)
