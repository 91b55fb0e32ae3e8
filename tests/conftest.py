import fcntl
import io
import os
from contextlib import contextmanager
from datetime import date

import pytest
import time_machine
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import transaction
from django.test import Client
from hypothesis import HealthCheck, settings
from rest_framework.test import APIClient

from billing.demo.operations import build_demo
from billing.demo.plan import load_plan
from tariffs.queries import load_book
from tests.office import Office
from utilitybo.backups import restore_backup, write_backup
from utilitybo.operations import add_staff, issue_api_key
from utilitybo.roles import SCOPES

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@contextmanager
def _checked(office):
    """Whatever a test does, the books must agree at its end."""
    yield office
    assert office.differences() == []


# Each utility has round sample values for what its tariff does not publish.
@pytest.fixture
def fcg(db):
    with _checked(Office("fcg").factors("2023-05-01", BTU=1000, PGA="0.80", CRA=0)) as office:
        yield office.factors("2024-01-01", ECCR="0.10", SAFE="0.50")


@pytest.fixture
def pgs(db):
    with _checked(Office("pgs").factors("2013-01-01", BTU=1000, PGA="0.80", CRA=0, ECCR=0)) as office:
        rates = [("customer", "20"), ("distribution", "0.30")]
        office.load_rows(
            "factors",
            [{"factor": f, "value": v, "from": "2013-01-01", "schedule": s} for f, v in rates for s in ("RS", "SGS")],
        )
        yield office


@pytest.fixture
def indiantown(db):
    with _checked(Office("indiantown").factors("2003-09-16", BTU=1000, POOL_GAS="0.70", CRA=0)) as office:
        yield office


@pytest.fixture
def okaloosa(db):
    with _checked(Office("okaloosa").factors("2025-10-01", BTU=1000, COG="0.50")) as office:
        yield office


@contextmanager
def _shared(blocker):
    with blocker.unblock(), transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="session")
def books(django_db_setup, django_db_blocker):
    """The bundled tariffs in memory, for tests of pure functions."""
    with _shared(django_db_blocker):
        return {code: load_book(Office(code).utility) for code in ("fcg", "pgs", "indiantown", "okaloosa")}


@pytest.fixture(scope="module")
def _demo(django_db_setup, django_db_blocker, tmp_path_factory):
    """It is built once for all of the test processes, and restored from its backup after that."""
    folder = tmp_path_factory.getbasetemp()
    saved = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "demo.zip"
    with time_machine.travel("2026-12-20 12:00-05:00"), _shared(django_db_blocker):
        with saved.open("a+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            if file.seek(0, io.SEEK_END):
                restore_backup(file)
            else:
                build_demo(plan=load_plan(at_most=8), today=date(2026, 12, 20))
                write_backup(made := io.BytesIO())
                file.write(made.getvalue())
        ContentType.objects.clear_cache()
        yield
    ContentType.objects.clear_cache()


@pytest.fixture
def demo(_demo, db):
    """A small demo, built once for a module. That module cannot load tariffs of its own."""


@pytest.fixture
def staff(db):
    """Make a member of staff with some roles; with none, an administrator."""
    made = []

    def make(*roles):
        made.append(add_staff(username=f"staff{len(made)}", roles=list(roles), administrator=not roles))
        return made[-1]

    return make


@pytest.fixture
def browser(staff):
    def sign_in(*roles):
        client = Client()
        client.force_login(staff(*roles))
        return client

    return sign_in


@pytest.fixture
def api(staff):
    def connect(*roles, scopes=tuple(SCOPES)):
        return APIClient(
            headers={"Authorization": f"Bearer {issue_api_key(user=staff(*roles), name='test', scopes=scopes)}"}
        )

    return connect


@pytest.fixture
def command(db):
    def run(*args):
        out = io.StringIO()
        call_command(*map(str, args), stdout=out, stderr=io.StringIO())
        return out.getvalue()

    return run
