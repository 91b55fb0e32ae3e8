"""Starting background work. The same Celery tasks run on workers, or on one thread of this process."""

import logging
import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from functools import partial
from types import MappingProxyType
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

logger = logging.getLogger(__name__)

_waiting: "queue.Queue[partial[Any]]" = queue.Queue()
_inline = ContextVar("inline", default=False)
# The inline jobs under way, and whether each is to run again.
_running: ContextVar[dict[tuple[str, Any], bool]] = ContextVar("running", default=MappingProxyType({}))  # type: ignore[arg-type]
_starting = threading.Lock()
_thread: threading.Thread | None = None


def enqueue(name: str, *args: int | str | tuple[int, ...]) -> None:
    """Run a task once the current transaction commits. Every task is safe to run twice.

    It goes by its dotted name, so that an operation can start the task that calls another operation.
    """
    task = import_string(name)
    if (settings.JOB_RUNNER == "inline" or _inline.get()) and (name, args) in _running.get():
        _running.get()[name, args] = True  # A job that starts itself again goes round a loop, not down the stack.
    elif settings.JOB_RUNNER == "inline" or _inline.get():
        _run_inline(task, (name, args))
    else:
        transaction.on_commit(partial(_send if settings.JOB_RUNNER == "workers" else _run_here, task, args))


def _run_inline(task: Any, call: tuple[str, Any]) -> None:
    token = _running.set(running := {**_running.get(), call: True})
    try:
        while running[call]:
            running[call] = False
            task(*call[1])
    finally:
        _running.reset(token)


def stalled_before() -> datetime:
    """Work that has been silent since then has lost its job."""
    return timezone.now() - timedelta(seconds=settings.STALLED_AFTER_SECONDS)


@contextmanager
def inline() -> Iterator[None]:
    """Run each job in its caller, for work that has to go in order."""
    token = _inline.set(True)
    try:
        yield
    finally:
        _inline.reset(token)


def keep_sweeping(seconds: int = 60) -> None:
    """Stand in for Celery's beat, where there are no workers."""
    if settings.JOB_RUNNER == "thread":
        for name in settings.SWEEPS if not _waiting.unfinished_tasks else ():
            _run_here(import_string(name), ())
        timer = threading.Timer(seconds, keep_sweeping)
        timer.daemon = True
        timer.start()


def finish() -> None:
    """Wait for the jobs that run in this process."""
    _waiting.join()


def _send(task: Any, args: tuple[Any, ...]) -> None:
    from kombu.exceptions import OperationalError  # Slow to import, and most commands start no job.

    try:
        task.delay(*args)
    except OperationalError as error:
        # The database knows what is left to do, so the work is found again once Redis is back.
        logger.error("Redis did not take the job %s: %s", task.name, error)


def _run_here(task: Any, args: tuple[Any, ...]) -> None:
    global _thread
    _waiting.put(partial(task, *args))
    with _starting:
        if _thread is None or not _thread.is_alive():
            _thread = threading.Thread(target=_work, name="jobs", daemon=True)
            _thread.start()


def _work() -> None:
    while True:
        job = _waiting.get()
        try:
            job()
        except Exception:
            logger.exception("A job failed.")
        finally:
            connection.close()
            _waiting.task_done()
