"""The fixtures that every test may use, and how the test run is set up."""

import gc
import io
from contextlib import ExitStack
from itertools import count

import pytest
from django.core.management import call_command
from django.test import Client
from hypothesis import HealthCheck, Phase, settings
from rest_framework.test import APIClient

from tariffs.queries import load_book
from tests import ordering
from tests.commits import jobs_run_after_commit, outer_transaction
from tests.demo import small_demo
from tests.migrated import starting_migrated
from tests.office import Office
from tests.samples import LOADERS, sample_office
from utilitybo.db import rolled_back
from utilitybo.operations import add_staff, issue_api_key
from utilitybo.roles import SCOPES

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
    # Explaining a failure traces every line, which takes minutes for a test that bills.
    phases=[phase for phase in Phase if phase != Phase.explain],
)
settings.load_profile("quick")

# By default Python searches for garbage after every 700 new objects, and Django makes millions.
gc.set_threshold(100_000, 20, 100)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    ordering.mark_slow_tests(items)
    yield  # Here `-m` leaves tests out, and pytest-django sorts the rest.
    ordering.share_out(items)


def pytest_collection_finish():
    gc.freeze()  # What has been imported stays to the end, so it need not be searched for garbage.


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings, django_db_use_migrations, django_db_blocker, request):
    """pytest-django calls this just before it makes the test database."""
    with ExitStack() as session:
        if django_db_use_migrations:
            with django_db_blocker.unblock():
                session.enter_context(starting_migrated(request.config))
        yield


@pytest.fixture(scope="session", autouse=True)
def _jobs_run_after_commit():
    with jobs_run_after_commit():
        yield


@pytest.fixture(autouse=True)
def _jobs_run_within_a_tests_own_trial(request, monkeypatch):
    """A test that tells a story inside `rolled_back()` means each operation in it to commit, and its jobs to run."""
    if getattr(request.module, "rolled_back", None) is rolled_back:
        monkeypatch.setattr(request.module, "rolled_back", outer_transaction)


def _checked_office(code):
    """Whatever a test does, the books must agree at its end."""
    office = sample_office(code)
    yield office
    assert office.differences() == []


@pytest.fixture
def fcg(db):
    """Florida City Gas."""
    yield from _checked_office("fcg")


@pytest.fixture
def pgs(db):
    """Peoples Gas System."""
    yield from _checked_office("pgs")


@pytest.fixture
def indiantown(db):
    """Indiantown Gas."""
    yield from _checked_office("indiantown")


@pytest.fixture
def okaloosa(db):
    """Okaloosa Gas District."""
    yield from _checked_office("okaloosa")


@pytest.fixture(scope="session")
def books(django_db_setup, django_db_blocker):
    """The bundled tariffs in memory, for tests of pure functions."""
    with django_db_blocker.unblock(), outer_transaction():
        return {code: load_book(Office(code).utility) for code in LOADERS}


@pytest.fixture(scope="module")
def _demo(django_db_setup, django_db_blocker, tmp_path_factory, request):
    with django_db_blocker.unblock(), small_demo(request.config, tmp_path_factory.mktemp("demo") / "documents"):
        yield


@pytest.fixture
def demo(_demo, db):
    """A small demo, which stays in the database for a whole file. That file cannot load tariffs of its own."""


@pytest.fixture
def staff(db):
    """Make a member of staff with some roles; with none, an administrator."""
    numbers = count()

    def make(*roles):
        return add_staff(username=f"staff{next(numbers)}", roles=list(roles), administrator=not roles)

    return make


@pytest.fixture
def browser(staff):
    """Make a client that is signed in as a new member of staff with some roles."""

    def sign_in(*roles):
        client = Client()
        client.force_login(staff(*roles))
        return client

    return sign_in


@pytest.fixture
def api(staff):
    """Make a client with the API key of a new member of staff with some roles."""

    def connect(*roles, scopes=tuple(SCOPES)):
        key = issue_api_key(user=staff(*roles), name="test", scopes=scopes)
        return APIClient(headers={"Authorization": f"Bearer {key}"})

    return connect


@pytest.fixture
def command(db):
    """Run a management command in this process, and return what it printed."""

    def run(*args):
        out = io.StringIO()
        call_command(*map(str, args), stdout=out, stderr=io.StringIO())
        return out.getvalue()

    return run
