"""What every app needs of the database, made to work alike on PostgreSQL and SQLite."""

from utilitybo.db.bulk import insert_records, insert_rows, update_rows
from utilitybo.db.expressions import Cents, in_force_on, sum_of
from utilitybo.db.fields import MoneyField, choices_of
from utilitybo.db.schema import create_if_empty, is_migrated
from utilitybo.db.transactions import reconnect_if_lost, rolled_back, snapshot

__all__ = [
    "Cents",
    "MoneyField",
    "choices_of",
    "create_if_empty",
    "in_force_on",
    "insert_records",
    "insert_rows",
    "is_migrated",
    "reconnect_if_lost",
    "rolled_back",
    "snapshot",
    "sum_of",
    "update_rows",
]
