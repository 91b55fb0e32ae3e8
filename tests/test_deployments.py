"""The installed command, in its own processes: embedded, and on PostgreSQL with two Celery workers."""

import shutil
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.installation import ROOT, SERVER, Installation, free_port, process


@pytest.fixture
def production(tmp_path):
    if not SERVER or not shutil.which("redis-server"):
        pytest.skip("needs TEST_DATABASE_URL and redis-server")
    name = f"utilitybo_{uuid.uuid4().hex}"
    port = free_port()
    installation = Installation(
        tmp_path / "production",
        DATABASE_URL=urlsplit(SERVER)._replace(path=f"/{name}").geturl(),
        REDIS_URL=f"redis://127.0.0.1:{port}/0",
    )
    with psycopg.connect(SERVER, autocommit=True) as server, ExitStack() as running:
        server.execute(f"CREATE DATABASE {name}")
        running.callback(server.execute, f"DROP DATABASE {name} WITH (FORCE)")
        running.enter_context(process("redis-server", "--port", str(port), "--bind", "127.0.0.1", "--save", ""))
        for worker in ("one", "two"):
            command = [sys.executable, "-m", "celery", "-A", "utilitybo", "worker", "-c", "1", "-n", worker]
            running.enter_context(process(*command, env=installation.env, cwd=ROOT))
        yield installation


def test_a_refusal_is_one_sentence_and_the_data_folder_can_move(tmp_path):
    refused = Installation(tmp_path / "old").attempt("load_tariff", "fcg")
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (1, "", 1)
    assert "Run `utilitybo setup` first" in refused.stderr

    Installation(tmp_path / "old").fill(1)
    moved = Installation((tmp_path / "old").rename(tmp_path / "new"))

    assert "Issued 1 bill;" in moved.run("run_billing", "okaloosa", "--date", "2025-12-02")
    assert [pdf.name for pdf in (tmp_path / "new").rglob("*.pdf")] == ["0-001.pdf"]


@pytest.mark.services
def test_two_workers_and_two_runs_at_once_give_the_embedded_bills(production, tmp_path):
    embedded = Installation(tmp_path / "embedded")
    for installation, runs in ((embedded, 1), (production, 2)):
        installation.fill(60)
        for day in ("2026-01-08", "2026-02-03"):
            with ThreadPoolExecutor() as pool:
                jobs = [
                    pool.submit(installation.run, "run_billing", "okaloosa", "--date", day, "--no-pdf")
                    for _ in range(runs)
                ]
            assert all("0 accounts held" in job.result() for job in jobs)
        installation.run("verify")

    assert len(embedded.report("bills")) == 180
    for name in ("bills", "ledger", "trial_balance"):
        assert production.report(name) == embedded.report(name)
