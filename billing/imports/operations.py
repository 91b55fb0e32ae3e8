"""Imports. The command line's happen at once; an upload is checked by one job, and imported by another."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import IO

from django.conf import settings
from django.core.files import File
from django.db import transaction

from billing.imports.kinds import KINDS
from billing.imports.models import ImportBatch
from billing.imports.reading import Tally, read_file
from tariffs.models import Utility
from utilitybo import jobs
from utilitybo.errors import Refusal, counted
from utilitybo.models import User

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
    dry_run: bool = False,
    skip_bad: bool = False,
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
    )
    tally = _read(batch, file, dry_run=dry_run)
    if tally.problems and not skip_bad:
        lines = [f"{name}, line {line}: {cause}" for line, cause in tally.problems]
        advice = f"Nothing was stored. Fix {counted(len(lines), 'bad row')}, or import the rest with --skip-bad."
        raise UnableToImport("\n".join([*lines, advice]))
    if tally.stored and not dry_run:
        file.seek(0)
        _keep(batch, File(file))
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
    batch = ImportBatch.objects.select_for_update().get(pk=batch_id)
    if not batch.is_busy:
        return
    checking = batch.status == Status.CHECKING
    with batch.file.storage.open(str(batch.file.name), "rb") as file:
        _read(batch, file, dry_run=checking)
    batch.status = Status.READY if checking else Status.IMPORTED
    if batch.rejected and not (checking or batch.skip_bad):
        batch.status, batch.stored = Status.REFUSED, 0
        batch.error = f"Nothing was stored, as the file has {counted(batch.rejected, 'bad row')}."
    batch.save()


def refuse_upload(*, batch_id: int, error: str) -> None:
    ImportBatch.objects.filter(pk=batch_id).exclude(status=Status.IMPORTED).update(status=Status.REFUSED, error=error)


def _check_allowed(kind: str, by: User) -> None:
    if not by.has_perm(KINDS[kind].permission):
        raise UnableToImport(f"Your roles do not let you import {kind}.")


def _read(batch: ImportBatch, file: IO[bytes], *, dry_run: bool) -> Tally:
    importer = KINDS[batch.kind](batch.utility, batch.name, batch.created_by)
    tally = read_file(
        importer, file, mapping=batch.mapping, constants=batch.constants, dry_run=dry_run, skip_bad=batch.skip_bad
    )
    batch.read, batch.stored, batch.skipped, batch.rejected = tally.counts.values()
    batch.problems, batch.notes = tally.problems, tally.remarks
    return tally


def _keep(batch: ImportBatch, file: "File[bytes]") -> None:
    batch.file.save(f"{batch.kind}{PurePath(batch.name).suffix[:8]}", file)
