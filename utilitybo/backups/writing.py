"""Writing a backup."""

import io
import json
import shutil
from collections.abc import Iterator
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.apps import apps
from django.conf import settings
from django.core.files.storage import default_storage
from django.db.models import Model
from django.utils import timezone

from utilitybo.backups import layout
from utilitybo.db import snapshot
from utilitybo.db.schema import latest_migrations
from utilitybo.security.encryption import seal


def write_backup(out: IO[bytes]) -> int:
    """Write the database, as of one moment whatever is being posted, and the files. Returns the number of rows."""
    with ZipFile(out, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        row_counts = {}
        with snapshot():
            for table, model in layout.models_by_table(apps).items():
                row_counts[table] = _write_table(archive, model)
        _write_documents(archive)
        _write_home(archive)
        manifest = {
            "format": layout.FORMAT,
            "made_at": timezone.now(),
            "migrations": latest_migrations(),
            "rows": row_counts,
            # By this, a restore tells whether it has the secret key that the encrypted values need.
            "sealed": seal("key"),
        }
        archive.writestr(layout.MANIFEST, json.dumps(manifest, default=str))
    return sum(row_counts.values())


def _write_table(archive: ZipFile, model: type[Model]) -> int:
    names = [field.attname for field in model._meta.concrete_fields]
    rows = model._base_manager.order_by("pk").values_list(*names)
    row_count = 0
    member = archive.open(layout.table_file(model._meta.db_table), "w", force_zip64=True)
    with io.TextIOWrapper(member, "utf-8") as file:
        file.write(json.dumps(names) + "\n")
        for row in rows.iterator(settings.BATCH_SIZE):
            file.write(json.dumps(row, default=str) + "\n")
            row_count += 1
    return row_count


def _write_documents(archive: ZipFile) -> None:
    for name in _document_names():
        with (
            default_storage.open(name, "rb") as document,
            archive.open(f"{layout.DOCUMENTS_FOLDER}/{name}", "w", force_zip64=True) as member,
        ):
            shutil.copyfileobj(document, member)


def _document_names(folder: str = "") -> Iterator[str]:
    try:
        subfolders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    for name in files:
        yield f"{folder}{name}"
    for name in subfolders:
        yield from _document_names(f"{folder}{name}/")


def _write_home(archive: ZipFile) -> None:
    home = settings.DATA_HOME
    for path in [home / "secret_key", *(home / "templates").rglob("*")]:
        if path.is_file():
            archive.write(path, f"{layout.HOME_FOLDER}/{path.relative_to(home).as_posix()}")
