"""Writing many rows faster than `bulk_create` and `bulk_update` do. As with those, no signal is sent."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.utils import timezone

M = TypeVar("M", bound=models.Model)

# COPY takes a query more than INSERT, to draw the ids, so it pays only from about this many records.
_FEWEST_TO_COPY = 20


def insert_rows(model: type[models.Model], columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Store rows whose ids the caller does not need. Every column must be given, since no default is applied."""
    quote = connection.ops.quote_name
    column_list = ", ".join(quote(column) for column in columns)
    target = f"{quote(model._meta.db_table)} ({column_list})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            placeholders = ", ".join("%s" for _ in columns)
            cursor.executemany(f"INSERT INTO {target} VALUES ({placeholders})", rows)  # type: ignore[arg-type]


def insert_records(records: Sequence[M]) -> list[M]:
    """Store new records of one model, and return them with their ids. On PostgreSQL, many go by COPY."""
    if not records:
        return []
    model = type(records[0])
    if connection.vendor != "postgresql" or len(records) < _FEWEST_TO_COPY:
        return model._default_manager.bulk_create(records)
    _draw_ids(model, records)
    _copy_records(model, records)
    return list(records)


def _draw_ids(model: type[models.Model], records: Sequence[models.Model]) -> None:
    """COPY returns no ids, so they are taken from the table's sequence beforehand."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT nextval(pg_get_serial_sequence(%s, 'id')) FROM generate_series(1, %s)",
            [model._meta.db_table, len(records)],
        )
        for record, (record_id,) in zip(records, cursor.fetchall(), strict=True):
            record.pk = record_id
            record._state.adding = False
            record._state.db = DEFAULT_DB_ALIAS


def _copy_records(model: type[models.Model], records: Sequence[models.Model]) -> None:
    # `connection` is a proxy, which is slow to go through for every value.
    database = connections[DEFAULT_DB_ALIAS]
    # Only JSON and times need preparing. The driver takes every other value as it is.
    fields = model._meta.concrete_fields
    prepared_fields = [field for field in fields if isinstance(field, models.JSONField | models.DateTimeField)]
    plain_fields = [field for field in fields if field not in prepared_fields]
    plain_values_of = attrgetter(*(field.attname for field in plain_fields))

    rows = []
    for record in records:
        row: list[Any] = list(plain_values_of(record))
        for field in prepared_fields:
            row.append(field.get_db_prep_save(field.pre_save(record, add=True), database))
        rows.append(row)
    insert_rows(model, [str(field.column) for field in plain_fields + prepared_fields], rows)


def update_rows(model: type[models.Model], records: Sequence[models.Model], fields: Sequence[str]) -> None:
    """Save some fields of many records. `bulk_update` takes longer to build its CASE expressions than this to run."""
    if not records:
        return
    if hasattr(model, "updated_at"):
        fields = [*fields, "updated_at"]
        now = timezone.now()
        for record in records:
            record.updated_at = now  # type: ignore[attr-defined]

    changed_fields = [field for field in model._meta.concrete_fields if field.name in fields]
    rows = []
    for record in records:
        values = [field.get_db_prep_save(getattr(record, field.attname), connection) for field in changed_fields]
        rows.append([*values, record.pk])

    quote = connection.ops.quote_name
    assignments = ", ".join(f"{quote(str(field.column))} = %s" for field in changed_fields)
    with connection.cursor() as cursor:
        cursor.executemany(f"UPDATE {quote(model._meta.db_table)} SET {assignments} WHERE id = %s", rows)
