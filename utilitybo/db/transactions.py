"""Transactions for reading and for trial runs, and the connection that they run on."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


@contextmanager
def snapshot() -> Iterator[None]:
    """Let several queries see the database as of one moment, whatever is posted meanwhile."""
    # PostgreSQL takes an isolation level only at the start of a transaction. SQLite's always see one moment.
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost and connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        yield


@contextmanager
def rolled_back() -> Iterator[None]:
    """Try something against the real constraints, and keep none of it."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def reconnect_if_lost() -> None:
    """Close a connection that the server has dropped, so that the next query opens another."""
    if connection.in_atomic_block or connection.connection is None:
        return
    if not connection.is_usable():
        connection.close()
