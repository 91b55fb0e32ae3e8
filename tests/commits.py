"""Jobs run after the commit, as they do in production.

A test runs inside a transaction that is rolled back, so nothing in it ever commits, and Django would never call what
waits for a commit. Here the end of the outermost transaction that is not the test's own counts as the commit.
"""

import threading
from collections import deque
from contextlib import contextmanager
from contextvars import Context
from unittest import mock

from django.db import transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from utilitybo import jobs


@contextmanager
def outer_transaction():
    """A transaction like the one around a test, within which operations count as committed. It is rolled back."""
    block = transaction.atomic()
    block._from_testcase = True  # As Django's TestCase marks its own.
    with block:
        yield
        transaction.set_rollback(True)


@contextmanager
def jobs_run_after_commit():
    real_exit = transaction.Atomic.__exit__
    real_on_commit = BaseDatabaseWrapper.on_commit

    def exit_block(block, *error):
        real_exit(block, *error)
        if not block._from_testcase:
            _run_hooks_if_committed(transaction.get_connection(block.using))

    def on_commit(connection, func, robust=False):
        real_on_commit(connection, func, robust)
        _run_hooks_if_committed(connection)

    with (
        mock.patch.object(transaction.Atomic, "__exit__", exit_block),
        mock.patch.object(BaseDatabaseWrapper, "on_commit", on_commit),
        mock.patch.object(jobs, "run_on_thread", _JobQueue().run),
    ):
        yield


def _run_hooks_if_committed(connection):
    """Django has already dropped the hooks of any block that was rolled back."""
    is_only_the_tests = connection.in_atomic_block and all(block._from_testcase for block in connection.atomic_blocks)
    if is_only_the_tests and not connection.needs_rollback:
        hooks = connection.run_on_commit
        connection.run_on_commit = []
        for _savepoints, hook, _robust in hooks:
            hook()


class _JobQueue(threading.local):
    """Stands in for the jobs' thread, which could not see the test's rows. A job's error fails the test."""

    def __init__(self):
        self.waiting = deque()
        self.is_running = False

    def run(self, task, args):
        self.waiting.append((task, args))
        if self.is_running:
            return  # A job that another job starts waits for its turn.
        self.is_running = True
        try:
            while self.waiting:
                task, args = self.waiting.popleft()
                # Like a worker, it knows nothing of the request that started it, such as its user or its language.
                Context().run(task, *args)
        finally:
            self.waiting.clear()
            self.is_running = False
