"""Each test bills another month through a fault, on PostgreSQL with real workers. A twin bills it undisturbed."""

import itertools
import json
import shutil
import sqlite3
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import pytest

from tests.installation import SERVER, Installation, eventually, free_port, is_listening
from tests.office import day
from tests.production import Production
from utilitybo.periods import add_months

pytestmark = [
    pytest.mark.services,
    pytest.mark.skipif(
        not (SERVER and shutil.which("redis-server")), reason="needs TEST_DATABASE_URL and redis-server"
    ),
]
DAYS = (str(add_months(day("2026-02-08"), ahead)) for ahead in itertools.count())
BILLS = "SELECT number, starts, ends, therms, charges, amount_due FROM bills_bill ORDER BY number"

BILL_WITH_EACH_TASK_SENT_TWICE = """
from celery import Task
from django.core.management import call_command

send = Task.delay
Task.delay = lambda *args: [send(*args), send(*args)]
call_command("run_billing", "okaloosa", "--date", "{day}")
"""
RENDER_PDFS_TWICE = """
from billing.bills.models import BillRun
from billing.bills.tasks import render_pdfs

run = BillRun.objects.first()
for _ in range(2):
    render_pdfs(run.pk, list(run.bills.values_list("pk", flat=True)))
"""


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Production is moved there from SQLite, by a backup."""
    folder = tmp_path_factory.mktemp("faults")
    twin = Installation(folder / "twin")
    twin.fill(30)
    twin.run_all(
        ["add_staff", "boss", "--administrator", "--email", "boss@gas.example"],
        ["run_billing", "okaloosa", "--date", "2026-01-08", "--no-pdf"],
        ["close_month", "okaloosa", "2026-01"],
        ["backup", folder / "moving.zip"],
    )
    with Production(folder / "production") as production:
        production.run("restore", folder / "moving.zip")
        for service in ("redis", "worker", "beat"):
            production.start(service)
        yield production, twin


@pytest.fixture
def month(pair):
    """Gives the installation, whose `bill()` starts the month's run in the background. Afterward, checks its bills."""
    production, twin = pair
    production.day = next(DAYS)
    run_billing = ["run_billing", "okaloosa", "--date", production.day]
    with ThreadPoolExecutor() as pool:
        pool.submit(twin.run, *run_billing, "--no-pdf")
        production.bill = partial(pool.submit, production.attempt, *run_billing)
        yield production
        production.wait_for_runs()

    twins_file = Path(twin.env["UTILITYBO_HOME"], "utilitybo.sqlite3")
    with production.connect() as database, closing(sqlite3.connect(twins_file)) as twins_database:
        assert bills_in(database) == bills_in(twins_database)
    assert production.ask(f"SELECT count(*) FROM bills_bill WHERE date = '{production.day}'") >= 30
    production.run("verify")
    assert "deadlock" not in production.log.read_text()


def bills_in(database):
    """In the types that SQLite gives, so that the two databases can be compared."""
    bills = []
    for number, starts, ends, *figures in database.execute(BILLS):
        bills.append((number, str(starts), str(ends), *map(float, figures)))
    return bills


@contextmanager
def mid_chunk(production):
    with production.blocking("bills_billline") as database:
        production.bill("--no-pdf")
        eventually(production.waiting_for_locks)
        yield database


def test_two_runs_at_once(month):
    runs = [month.bill("--no-pdf"), month.bill("--no-pdf")]
    assert [run.result().returncode for run in runs] == [0, 0]
    logged_of_runs = [line for line in month.log.read_text().splitlines() if '"run_id"' in line]
    assert '"message": "Chunk' in logged_of_runs[0]


def test_a_worker_is_killed_mid_chunk(month):
    with mid_chunk(month):
        month.kill("worker")
    month.start("worker")
    assert month.wait_for_mail("No job has got anything done")


def test_redis_restarts_empty(month):
    with mid_chunk(month):
        month.kill("redis")
        month.start("redis")


def test_the_database_drops_its_connections(month):
    with mid_chunk(month) as database:
        database.execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND "
            "pid <> pg_backend_pid()"
        )
    assert month.wait_for_mail("OperationalError")


def test_every_task_is_delivered_twice(month):
    month.run("shell", "-c", BILL_WITH_EACH_TASK_SENT_TWICE.format(day=month.day))
    month.run("shell", "-c", RENDER_PDFS_TWICE)
    documents = f"SELECT count(*) FROM bills_billdocument JOIN bills_bill ON id = bill_id WHERE date = '{month.day}'"
    assert month.ask(documents) == 30


def test_storage_and_mail_fail_for_a_while(month):
    home = Path(month.env["UTILITYBO_HOME"])
    for name in ("documents/bills", "mail"):
        shutil.rmtree(home / name, ignore_errors=True)
        (home / name).write_text("A file, where a folder should be.")
    assert "The run failed" in month.bill().result().stderr
    eventually(lambda: month.ask("SELECT count(*) FROM utilitybo_mail WHERE error <> '' AND next_at IS NOT NULL"))
    for name in ("documents/bills", "mail"):
        (home / name).unlink()
    month.wait_for_runs()
    assert len(list(home.rglob("*.pdf"))) == 30


def test_the_web_process_is_ready_only_with_redis(pair):
    production, _twin = pair
    port = free_port()
    production.start("web", "--host", "127.0.0.1", "--port", str(port))
    eventually(lambda: is_listening(port))
    get = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
    assert json.load(get(f"http://127.0.0.1:{port}/readyz")) == {"database": "ok", "redis": "ok"}
    production.kill("redis")
    with pytest.raises(OSError, match="503"):
        get(f"http://127.0.0.1:{port}/readyz")
    assert get(f"http://127.0.0.1:{port}/healthz").status == 200
    production.start("redis")
    production.kill("web")
