"""Fields and aggregates that keep decimals exact on both databases."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from enum import StrEnum
from operator import attrgetter
from typing import Any, TypeVar

from django.apps import apps
from django.db import connection, connections, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Q, Sum
from django.db.models.expressions import Combinable
from django.db.models.functions import Coalesce, Round
from django.utils import timezone

from utilitybo.money import ZERO, cents

M = TypeVar("M", bound=models.Model)


class MoneyField(models.DecimalField[Any, Decimal]):
    def __init__(self, *args: Any, **options: Any) -> None:
        options.update(max_digits=14, decimal_places=2)
        super().__init__(*args, **options)


class Cents(Round):
    """Round to two decimals in the query: SQLite adds decimals as binary fractions."""

    def __init__(self, expression: Any) -> None:
        super().__init__(Coalesce(expression, ZERO), 2, output_field=MoneyField())

    def convert_value(self, value: Any, expression: Any, connection: Any) -> Decimal:
        return cents(Decimal(value))


def sum_of(field: str | Combinable, where: Q | None = None) -> Cents:
    """The exact sum of a two-decimal column, and 0.00 of no rows."""
    return Cents(Sum(field, filter=where))


def in_force_on(day: date, prefix: str = "") -> Q:
    """Match the dated rows whose `starts` and `ends` cover a day."""
    open_ended = Q(**{f"{prefix}ends__isnull": True})
    return Q(**{f"{prefix}starts__lte": day}) & (open_ended | Q(**{f"{prefix}ends__gt": day}))


def choices_of(names: type[StrEnum]) -> list[tuple[str, str]]:
    """Model choices from an enum of the pure code."""
    return [(name.value, name.value.replace("_", " ").capitalize()) for name in names]


@contextmanager
def snapshot() -> Iterator[None]:
    """Let several queries see the database as of one moment, whatever is posted meanwhile."""
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


@contextmanager
def rolled_back() -> Iterator[None]:
    """Try something against the real constraints, and keep none of it."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Store rows that nothing refers to, several times faster than `bulk_create`. Every column must be given."""
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(columns))})", rows)  # type: ignore[arg-type]


def update_rows(model: type[models.Model], records: Sequence[models.Model], fields: Sequence[str]) -> None:
    """Like `bulk_update`, whose CASE expressions take longer to build than the update takes to run."""
    if records:
        if hasattr(model, "updated_at"):
            fields, now = [*fields, "updated_at"], timezone.now()
            for record in records:
                record.__dict__["updated_at"] = now
        quote, chosen = connection.ops.quote_name, [each for each in model._meta.concrete_fields if each.name in fields]
        changes = ", ".join(f"{quote(str(each.column))} = %s" for each in chosen)
        rows = [
            [*(each.get_db_prep_save(getattr(r, each.attname), connection) for each in chosen), r.pk] for r in records
        ]
        with connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {quote(model._meta.db_table)} SET {changes} WHERE id = %s", rows)


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def reconnect_if_lost() -> None:
    if not connection.in_atomic_block and connection.connection is not None and not connection.is_usable():
        connection.close()


def insert_records(records: Sequence[M]) -> list[M]:
    """`bulk_create`, but by COPY on PostgreSQL, with the ids drawn first."""
    if not records:
        return []
    model = type(records[0])
    if connection.vendor != "postgresql" or len(records) < 20:
        return model._default_manager.bulk_create(records)
    database, columns = connections["default"], model._meta.concrete_fields
    with database.cursor() as cursor:
        sequence = "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)"
        cursor.execute(sequence, [model._meta.db_table, len(records)])
        for record, (pk,) in zip(records, cursor.fetchall(), strict=True):
            record.pk, record._state.adding, record._state.db = pk, False, database.alias
    # The driver takes every other value as it is.
    prepared = [each for each in columns if isinstance(each, models.JSONField | models.DateTimeField)]
    plain = [each for each in columns if each not in prepared]
    values = attrgetter(*(each.attname for each in plain))
    rows = [
        (*values(r), *(each.get_db_prep_save(each.pre_save(r, True), database) for each in prepared)) for r in records
    ]
    insert_rows(model, [str(each.column) for each in (*plain, *prepared)], rows)
    return list(records)


def create_if_empty() -> None:
    """Give an empty database the latest tables at once. Replaying the migrations ends the same, ten times slower."""
    if connection.introspection.table_names():
        return
    recorder = MigrationRecorder(connection)
    with connection.schema_editor() as editor:
        wanted: list[Any] = [*apps.get_models(), recorder.Migration]
        for model in wanted:
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
        recorder.migration_qs.bulk_create(
            recorder.Migration(app=app, name=name) for app, name in MigrationLoader(None).disk_migrations
        )
