"""A whole installation in one ZIP file, which restores onto either database.

Rows are stored as the migrations of their time had them, so a later version loads them and then migrates.
"""

import io
import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from django.apps import apps
from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import connection, connections, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model
from django.utils import timezone

from utilitybo.batches import in_batches
from utilitybo.db import create_if_empty, insert_rows, snapshot
from utilitybo.errors import Refusal
from utilitybo.security.encryption import seal, unseal

FORMAT = 1
# A closing refuses entries in its month, so it comes after them.
_LOADED_LAST = {"ledger_closing"}
# What `setup` fills in by itself, dependents first.
_SEEDED = ("auth_group_permissions", "auth_group", "auth_permission", "django_content_type")


class UnableToRestore(Refusal):
    pass


def _tables(registry: Any) -> dict[str, type[Model]]:
    models = registry.get_models(include_auto_created=True)
    return {
        each._meta.db_table: each for each in models if not each._meta.proxy and each._meta.db_table != "django_session"
    }


def _documents(folder: str = "") -> Iterator[str]:
    with suppress(FileNotFoundError):
        folders, files = default_storage.listdir(folder)
        yield from (f"{folder}{name}" for name in files)
        for name in folders:
            yield from _documents(f"{folder}{name}/")


def write_backup(out: IO[bytes]) -> int:
    """Returns the number of rows. They are as of one moment, whatever is being posted."""
    counts = {}
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with snapshot():
            for table, model in _tables(apps).items():
                names, counts[table] = [each.attname for each in model._meta.concrete_fields], 0
                with io.TextIOWrapper(archive.open(f"tables/{table}.jsonl", "w", force_zip64=True), "utf-8") as file:
                    file.write(json.dumps(names) + "\n")
                    for row in model._base_manager.order_by("pk").values_list(*names).iterator(2000):
                        file.write(json.dumps(row, default=str) + "\n")
                        counts[table] += 1
            migrations = sorted(MigrationExecutor(connection).loader.graph.leaf_nodes())
        for name in _documents():
            with (
                default_storage.open(name, "rb") as source,
                archive.open(f"documents/{name}", "w", force_zip64=True) as copy,
            ):
                shutil.copyfileobj(source, copy)
        for path in [settings.DATA_HOME / "secret_key", *(settings.DATA_HOME / "templates").rglob("*")]:
            if path.is_file():
                archive.write(path, f"home/{path.relative_to(settings.DATA_HOME).as_posix()}")
        about = {"format": FORMAT, "made_at": timezone.now(), "migrations": migrations, "rows": counts}
        archive.writestr("backup.json", json.dumps(about | {"sealed": seal("key")}, default=str))
    return sum(counts.values())


def _prepare(migrations: list[tuple[str, str]]) -> Any:
    """Bring an empty database to the backup's migrations, and return its models as they then were."""
    if migrations == sorted(MigrationExecutor(connection).loader.graph.leaf_nodes()):
        create_if_empty()
    executor = MigrationExecutor(connection)
    if any(each not in executor.loader.graph.nodes for each in migrations):
        raise UnableToRestore("The backup was made by a later version. Upgrade first.")
    wanted = {step for each in migrations for step in executor.loader.graph.forwards_plan(each)}
    present = set(connection.introspection.table_names())
    for table, model in _tables(apps).items():
        if table in present and table not in _SEEDED and model._base_manager.values("pk").exists():
            raise UnableToRestore("The database is in use. Restore into an empty one, or an empty data folder.")
    if set(executor.loader.applied_migrations) - wanted:
        raise UnableToRestore("The database is set up for a later version than the backup. Use one that is not set up.")
    executor.migrate(migrations)
    return executor.loader.project_state(migrations).apps


def _load(file: IO[bytes], model: type[Model]) -> int:
    by_name = {each.attname: each for each in model._meta.concrete_fields}
    columns, count = [by_name[name] for name in json.loads(file.readline())], 0
    database = connections["default"]
    for lines in in_batches(file, 2000):
        rows = [
            [
                None if value is None else each.get_db_prep_save(each.to_python(value), database)
                for each, value in zip(columns, json.loads(line), strict=True)
            ]
            for line in lines
        ]
        insert_rows(model, [str(each.column) for each in columns], rows)
        count += len(rows)
    return count


def restore_backup(source: IO[bytes]) -> list[str]:
    """Returns any warnings. Migrate afterward."""
    try:
        with zipfile.ZipFile(source) as archive:
            return _restore(archive, json.loads(archive.read("backup.json")))
    except (zipfile.BadZipFile, zlib.error, KeyError, json.JSONDecodeError) as error:
        raise UnableToRestore(f"This is not a backup, or it is damaged: {error}") from error


def _restore(archive: zipfile.ZipFile, about: dict[str, Any]) -> list[str]:
    if about["format"] != FORMAT:
        raise UnableToRestore("The backup was made by a later version. Upgrade first.")
    if damaged := archive.testzip() or next((n for n in archive.namelist() if ".." in n.split("/") or "//" in n), None):
        raise UnableToRestore(f"The backup is damaged, at {damaged}.")
    tables = _tables(_prepare([(app, name) for app, name in about["migrations"]]))
    with transaction.atomic(), connection.cursor() as cursor:
        for table in _SEEDED:
            cursor.execute(f"DELETE FROM {table}")
        for table in sorted(about["rows"], key=_LOADED_LAST.__contains__):
            with archive.open(f"tables/{table}.jsonl") as file:
                if _load(file, tables[table]) != about["rows"][table]:
                    raise UnableToRestore(f"The backup lacks rows of {table}.")
        for sql in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(sql)
        for name in archive.namelist():
            folder, _, rest = name.partition("/")
            if folder == "documents":
                default_storage.delete(rest)
                with archive.open(name) as file:
                    default_storage.save(rest, File(file))
            elif folder == "home":
                (path := settings.DATA_HOME / rest).parent.mkdir(parents=True, exist_ok=True)
                path.touch(0o600)
                path.write_bytes(archive.read(name))
    if "home/secret_key" not in archive.namelist() or os.environ.get("SECRET_KEY"):
        try:
            unseal(about["sealed"])
        except Refusal:
            return [
                "WARNING: bank numbers and authenticators need the old secret key, in SECRET_KEY or "
                "SECRET_KEY_FALLBACKS."
            ]
    return []
