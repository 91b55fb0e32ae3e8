"""Have the release make the files in `release/`. They are committed, so this is run only to tell a longer story.

    bash scripts/with-postgresql .venv/bin/python -m tests.upgrade.make_fixture

It takes the release's code from git, and runs it with this environment's libraries. It needs `pg_dump`.
"""

import io
import lzma
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

RELEASE = "77bd6d6"
HERE = Path(__file__).parent
FIXTURE = HERE / "release"


def check_out_release(folder):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=HERE.parents[1], capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder)


def run_release(code, home, *arguments, database_url=""):
    environment = {
        "PATH": os.environ["PATH"],
        "PYTHONPATH": str(code),
        "DJANGO_SETTINGS_MODULE": "utilitybo.settings",
        "UTILITYBO_HOME": str(home),
        "DATABASE_URL": database_url,
    }
    subprocess.run([sys.executable, *arguments], cwd=code, env=environment, check=True)


def pack_data_folder(home):
    with tarfile.open(FIXTURE / "data_folder.tar.xz", "w:xz") as archive:
        for path in sorted(home.iterdir()):
            archive.add(path, path.name)


def dump_postgresql(database_url):
    """As plain statements, which load without `psql`."""
    command = ["pg_dump", "--no-owner", "--no-privileges", "--rows-per-insert=1000", database_url]
    dump = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    statements = [line for line in dump.splitlines() if not line.startswith(("\\restrict", "\\unrestrict"))]
    with lzma.open(FIXTURE / "postgresql.sql.xz", "wt", encoding="utf-8") as file:
        file.write("\n".join(statements))


def main():
    database_url = os.environ["TEST_DATABASE_URL"]
    with tempfile.TemporaryDirectory() as scratch:
        code = Path(scratch, "code")
        home = Path(scratch, "home")
        check_out_release(code)
        shutil.copy(code / "tests/office.py", FIXTURE / "office.py")
        shutil.copy(code / "templates/bills/bill.html", FIXTURE / "templates/bills/bill.html")

        home.mkdir()
        (home / "secret_key").write_text("Not a secret: the key of a fictional installation, made for a test.")
        run_release(code, home, "manage.py", "setup")
        run_release(code, home, HERE / "story.py", FIXTURE / "expected.json.xz")
        run_release(code, home, "manage.py", "backup", FIXTURE / "backup.zip")
        pack_data_folder(home)

        # Not by `restore`, whose `setup` would make again the roles that the story renames and deletes.
        load = f"from utilitybo.backups import restore_backup; restore_backup(open('{FIXTURE}/backup.zip', 'rb'))"
        run_release(code, home, "manage.py", "shell", "--no-imports", "-c", load, database_url=database_url)
        run_release(code, home, "manage.py", "createcachetable", database_url=database_url)
        dump_postgresql(database_url)


if __name__ == "__main__":
    main()
