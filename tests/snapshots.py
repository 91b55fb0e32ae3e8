"""Rows that real operations made once, put back for each test that needs them."""

from dataclasses import dataclass

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction

from billing.ledger.models import Closing
from utilitybo.db import insert_rows


@dataclass(frozen=True)
class _Table:
    model_label: str
    columns: list[str]
    rows: list[tuple]


def _models():
    """Every model that has a table, by its label. A closed month refuses entries, so closings come last."""
    models = [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]
    models.sort(key=lambda model: model is Closing)
    return {model._meta.label: model for model in models}


def _table_name(model):
    return connection.ops.quote_name(model._meta.db_table)


class Snapshot:
    """The rows of every table that has any, just as the database's driver gives them."""

    def __init__(self, tables):
        self._tables = tables

    @classmethod
    def take(cls):
        tables = []
        with connection.cursor() as cursor:
            for label, model in _models().items():
                cursor.execute(f"SELECT * FROM {_table_name(model)} ORDER BY {model._meta.pk.column}")
                rows = cursor.fetchall()
                if rows:
                    tables.append(_Table(label, [column[0] for column in cursor.description], rows))
        return cls(tables)

    def without_tables_of(self, earlier):
        labels = {table.model_label for table in earlier._tables}
        return Snapshot([table for table in self._tables if table.model_label not in labels])

    @transaction.atomic  # Foreign keys are then checked once all the tables are filled.
    def restore(self):
        """Replace what is in its tables."""
        models = _models()
        with connection.cursor() as cursor:
            for table in self._tables:
                model = models[table.model_label]
                cursor.execute(f"DELETE FROM {_table_name(model)}")
                insert_rows(model, table.columns, table.rows)
            restored = [models[table.model_label] for table in self._tables]
            for statement in connection.ops.sequence_reset_sql(no_style(), restored):
                cursor.execute(statement)
