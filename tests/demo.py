"""A small demo for the tests that need every kind of record. It is built again only when the source has changed."""

import pickle
import shutil
from contextlib import contextmanager
from datetime import date

import time_machine
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.test import override_settings

from billing.demo.operations import build_demo
from billing.demo.plan import load_plan
from tests.caches import PACKAGES, cached_folder, fingerprint
from tests.commits import outer_transaction
from tests.snapshots import Snapshot

TODAY = date(2026, 12, 20)
_PRODUCT = [f"{package}/**/*" for package in PACKAGES]
_SOURCES = [*_PRODUCT, "templates/**/*", "constraints.txt", "tests/demo.py", "tests/settings.py", "tests/snapshots.py"]
# Taken as the run starts, so that it is of the code that is running even if a file is edited meanwhile.
_KEY = fingerprint(*_SOURCES)


@contextmanager
def small_demo(config, documents):
    """Within this, the demo is in the database, its files are in the folder `documents`, and it is the demo's day."""
    with time_machine.travel(f"{TODAY} 12:00-05:00"):
        saved = cached_folder(config, f"demo-{connection.vendor}", _KEY, _build)
        shutil.copytree(saved / "documents", documents)
        with outer_transaction(), override_settings(MEDIA_ROOT=documents):
            pickle.loads((saved / "rows.pickle").read_bytes()).restore()
            _count_rows()
            # The content types were replaced too, and may have other ids.
            ContentType.objects.clear_cache()
            yield
        ContentType.objects.clear_cache()


def _count_rows():
    """PostgreSQL cannot see rows that are never committed, and would plan its queries for empty tables."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")


def _build(folder):
    (folder / "documents").mkdir()
    with outer_transaction(), override_settings(MEDIA_ROOT=folder / "documents"):
        build_demo(plan=load_plan(at_most=8), today=TODAY)
        (folder / "rows.pickle").write_bytes(pickle.dumps(Snapshot.take()))
