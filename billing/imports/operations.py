"""Imports. The command line's happen at once; an upload is checked by one job, and imported by another."""

import io
import tempfile
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from pathlib import PurePath
from typing import IO, cast

from django.conf import settings
from django.core.cache import caches
from django.core.files import File
from django.core.files.base import ContentFile
from django.db import transaction
from django.http import FileResponse, Http404

from billing.imports.kinds import KINDS
from billing.imports.kinds.payments import is_from_a_bank
from billing.imports.models import ImportBatch, SavedMapping
from billing.imports.reading import Tally, read_file
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.errors import Refusal, counted
from utilitybo.models import User
from utilitybo.security.encryption import seal, unseal

Status = ImportBatch.Status


class UnableToImport(Refusal):
    pass


@transaction.atomic
def import_file(
    *,
    utility: Utility,
    kind: str,
    file: IO[bytes],
    name: str,
    mapping: Mapping[str, str] | None = None,
    constants: Mapping[str, str] | None = None,
    saved_mapping: SavedMapping | None = None,
    dry_run: bool = False,
    skip_bad: bool = False,
    rejects: IO[bytes] | None = None,
    tick: Callable[[int], object] = int,
) -> Tally:
    """Import on the authority of whoever holds the server."""
    batch = ImportBatch(
        utility=utility,
        kind=kind,
        name=name[-255:],
        mapping=dict(mapping or {}),
        constants=dict(constants or {}),
        skip_bad=skip_bad,
        status=Status.IMPORTED,
        saved_mapping=saved_mapping,
    )
    with nullcontext(rejects) if rejects else tempfile.TemporaryFile() as bad_rows:
        tally = _read(batch, file, bad_rows, tick, dry_run=dry_run)
        if tally.stored and not dry_run and (skip_bad or not tally.rejected):
            _keep_rejects(batch, bad_rows)
            _keep(batch, File(file))
    if tally.problems and not skip_bad:
        lines = [f"{name}, line {line}: {cause}" for line, cause in tally.problems]
        lines += ["There are more. --rejects writes them all to a file."] * (tally.rejected > len(lines))
        advice = f"Nothing was stored. Fix {counted(tally.rejected, 'bad row')}, or import the rest with --skip-bad."
        raise UnableToImport("\n".join([*lines, advice]))

    return tally


@transaction.atomic
def upload_file(
    *,
    utility: Utility,
    kind: str,
    file: "File[bytes]",
    by: User,
    mapping: Mapping[str, str] | None = None,
    constants: Mapping[str, str] | None = None,
    saved_mapping: SavedMapping | None = None,
    confirmed: bool = False,
    skip_bad: bool = False,
) -> ImportBatch:
    """Keep a file and start checking it or, if it is `confirmed` already, importing it."""
    _check_allowed(kind, by)
    if file.size > (most := settings.MAX_UPLOAD_BYTES):
        raise UnableToImport(f"An upload is at most {most // 1024**2} MB. Split it, or use import_file.")
    batch = ImportBatch(
        utility=utility,
        kind=kind,
        name=str(file.name),
        mapping=dict(mapping or {}),
        constants=dict(constants or {}),
        skip_bad=skip_bad,
        status=Status.IMPORTING if confirmed else Status.CHECKING,
        created_by=by,
        saved_mapping=saved_mapping,
    )
    _keep(batch, file)
    jobs.enqueue("billing.imports.tasks.process_upload", batch.pk)
    return batch


@transaction.atomic
def confirm_upload(*, batch: ImportBatch, by: User, skip_bad: bool = False) -> ImportBatch:
    _check_allowed(batch.kind, by)
    batch = ImportBatch.objects.select_for_update().get(pk=batch.pk)
    if batch.status != Status.READY:
        raise UnableToImport(f"Only a checked file can be imported, and this one is {batch.status}.")
    if by.pk != batch.created_by_id:
        raise UnableToImport(f"{batch.created_by} uploaded this file, and so must confirm it.")
    if batch.rejected and not skip_bad:
        raise UnableToImport(f"The file has {counted(batch.rejected, 'bad row')}. Fix it, or choose to skip them.")
    batch.status, batch.skip_bad = Status.IMPORTING, skip_bad
    batch.save()
    jobs.enqueue("billing.imports.tasks.process_upload", batch.pk)
    return batch


@transaction.atomic
def process_upload(*, batch_id: int) -> None:
    batch = ImportBatch.objects.select_for_update(skip_locked=True).filter(pk=batch_id).first()
    if batch is None or not batch.is_busy:
        return  # Another job has it, or had it.
    checking = batch.status == Status.CHECKING
    with open_original(batch) as file, tempfile.TemporaryFile() as bad_rows:
        size = file.seek(0, io.SEEK_END)

        def tick(rows: int) -> None:
            # The import is one transaction, so its progress must be kept outside the database.
            with suppress(Exception):
                caches["progress"].set(f"import:{batch_id}:{batch.status}", (rows, file.tell(), size))

        _read(batch, file, bad_rows, tick, dry_run=checking)
        _keep_rejects(batch, bad_rows)
    batch.status = Status.READY if checking else Status.IMPORTED
    if batch.rejected and not (checking or batch.skip_bad):
        batch.status, batch.stored = Status.REFUSED, 0
        batch.error = f"Nothing was stored, as the file has {counted(batch.rejected, 'bad row')}."
    batch.save()


def progress_of(batch: ImportBatch) -> tuple[int, int, int]:
    """The rows so far, the bytes so far, and the bytes in all."""
    with suppress(Exception):
        return cast(tuple[int, int, int], caches["progress"].get(f"import:{batch.pk}:{batch.status}", (0, 0, 0)))
    return 0, 0, 0


def open_original(batch: ImportBatch) -> IO[bytes]:
    file = batch.file.storage.open(str(batch.file.name), "rb")
    if not batch.sealed:
        return file
    with file:
        return io.BytesIO(unseal(file.read().decode()).encode("latin-1"))


def download(batch: ImportBatch, *, rejects: bool) -> FileResponse:
    """The file, or its bad rows. The caller has checked that the user may import its kind."""
    if rejects and not batch.rejects:
        raise Http404("The file has no bad rows.")
    file = batch.rejects.open("rb") if rejects else open_original(batch)
    return FileResponse(file, as_attachment=True, filename="bad-rows.csv" if rejects else batch.name)


def refuse_upload(*, batch_id: int, error: str) -> None:
    ImportBatch.objects.filter(pk=batch_id).exclude(status=Status.IMPORTED).update(status=Status.REFUSED, error=error)


def _check_allowed(kind: str, by: User) -> None:
    if not by.has_perm(KINDS[kind].permission):
        raise UnableToImport(f"Your roles do not let you import {kind}.")


def _read(
    batch: ImportBatch, file: IO[bytes], rejects: IO[bytes], tick: Callable[[int], object], *, dry_run: bool
) -> Tally:
    tally = read_file(batch, file, dry_run=dry_run, rejects=rejects, tick=tick)
    batch.read, batch.stored, batch.skipped, batch.rejected = tally.counts.values()
    batch.problems, batch.notes, batch.preview = tally.problems[:100], tally.remarks, tally.preview
    return tally


def _keep_rejects(batch: ImportBatch, bad_rows: IO[bytes]) -> None:
    if batch.rejected:
        batch.rejects.save("bad-rows.csv", File(bad_rows), save=False)


def _keep(batch: ImportBatch, file: "File[bytes]") -> None:
    batch.sealed = is_from_a_bank(file)
    file.seek(0)
    if batch.sealed:
        file = ContentFile(seal(file.read().decode("latin-1")).encode())
    batch.file.save(f"{batch.kind}{PurePath(batch.name).suffix[:8]}", file)
