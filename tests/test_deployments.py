"""The installed command, embedded, in processes of its own."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from django.db import connection

from tests.installation import ROOT, Installation, embedded, eventually

pytestmark = embedded


@pytest.fixture(scope="module")
def _filled(tmp_path_factory):
    Installation(home := tmp_path_factory.mktemp("filled")).fill(40)
    return home


@pytest.fixture
def home(_filled, tmp_path):
    """A data folder works wherever it is copied to."""
    return shutil.copytree(_filled, tmp_path / "home")


def test_a_refusal_is_one_sentence(tmp_path):
    refused = Installation(tmp_path).attempt("load_tariff", "fcg")
    assert (refused.returncode, refused.stdout, refused.stderr.count("\n")) == (1, "", 1)
    assert "Run `utilitybo setup` first" in refused.stderr


def test_a_run_that_is_killed_ends_the_same_and_so_does_its_backup(home, tmp_path):
    calm, killed = Installation(shutil.copytree(home, tmp_path / "calm")), Installation(home)
    billing = ["run_billing", "okaloosa", "--date", "2026-02-03"]
    calm.run(*billing, "--no-pdf")
    with subprocess.Popen([sys.executable, ROOT / "manage.py", *billing], env=killed.env) as running:
        with closing(sqlite3.connect(home / "utilitybo.sqlite3")) as database:
            eventually(lambda: database.execute("SELECT count(*) FROM bills_bill").fetchone()[0])
        running.kill()
    assert "is resumed first" in killed.attempt(*billing).stderr
    killed.run("backup", tmp_path / "backup.zip")

    restored = Installation(tmp_path / "restored")
    restored.run("restore", tmp_path / "backup.zip")
    assert restored.report("bills") == calm.report("bills")
    assert len({each.stem.partition("_")[0] for each in (tmp_path / "restored").rglob("*.pdf")}) == 120
    assert (tmp_path / "restored/secret_key").read_text() == (home / "secret_key").read_text()
    assert "is in use" in restored.attempt("restore", tmp_path / "backup.zip").stderr


def test_a_new_database_has_what_the_migrations_make(home, db):

    objects = "SELECT type, name, tbl_name FROM sqlite_master WHERE name NOT LIKE 'sqlite_%'"
    columns = 'SELECT t.name, c.name, c.type, c."notnull" FROM sqlite_master t, pragma_table_info(t.name) c'
    with closing(sqlite3.connect(home / "utilitybo.sqlite3")) as new, connection.cursor() as migrated:
        for query in (objects, columns):
            assert set(new.execute(query)) == set(migrated.execute(query).fetchall())
