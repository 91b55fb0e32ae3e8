"""The installed command, embedded, in processes of its own."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.installation import ROOT, Installation, embedded, eventually

pytestmark = embedded


@pytest.fixture(scope="module")
def _filled(tmp_path_factory):
    home = tmp_path_factory.mktemp("filled")
    Installation(home).fill(40)
    return home


@pytest.fixture
def home(_filled, tmp_path):
    """A data folder works wherever it is copied to."""
    return shutil.copytree(_filled, tmp_path / "home")


def test_a_refusal_is_one_sentence(tmp_path):
    refused = Installation(tmp_path).attempt("load_tariff", "fcg")
    assert refused.returncode == 1
    assert refused.stdout == ""
    assert refused.stderr.count("\n") == 1
    assert "Run `utilitybo setup` first" in refused.stderr


def test_help_needs_no_database(tmp_path):
    assert "Keep the books\n  close_month" in Installation(tmp_path).run("--help")


def test_a_run_that_is_killed_ends_the_same_and_so_does_its_backup(home, tmp_path):
    undisturbed = Installation(shutil.copytree(home, tmp_path / "undisturbed"))
    killed = Installation(home)
    billing = ["run_billing", "okaloosa", "--date", "2026-02-03"]
    undisturbed.run(*billing, "--no-pdf")
    with subprocess.Popen([sys.executable, ROOT / "manage.py", *billing], env=killed.env) as running:
        with closing(sqlite3.connect(home / "utilitybo.sqlite3")) as database:
            eventually(lambda: database.execute("SELECT count(*) FROM bills_bill").fetchone()[0])
        running.kill()
    assert "is resumed first" in killed.attempt(*billing).stderr
    killed.run("backup", tmp_path / "backup.zip")

    restored_home = tmp_path / "restored"
    restored = Installation(restored_home)
    restored.run("restore", tmp_path / "backup.zip")

    assert restored.report("bills") == undisturbed.report("bills")
    # A PDF that the killed run had written is written again, under its name with a suffix.
    bills_with_pdfs = {pdf.stem.partition("_")[0] for pdf in restored_home.rglob("*.pdf")}
    assert len(bills_with_pdfs) == 120
    assert (restored_home / "secret_key").read_text() == (home / "secret_key").read_text()
    assert "is in use" in restored.attempt("restore", tmp_path / "backup.zip").stderr
