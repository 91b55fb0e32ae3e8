"""The installed command, in processes of its own."""

import email
import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from random import Random

import pytest

ROOT = Path(__file__).parent.parent
SERVER = os.environ.get("TEST_DATABASE_URL", "")


# Such a test brings its own SQLite database, so the pass on PostgreSQL would only repeat it.
embedded = pytest.mark.skipif(bool(SERVER), reason="runs in the pass on SQLite")


class Installation:
    def __init__(self, home, **settings):
        self.env = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        self.env |= {"UTILITYBO_HOME": str(home), "DATABASE_URL": "", "UTILITYBO_CHUNK_SIZE": "5"} | settings

    def attempt(self, *args, text=None):
        command = [sys.executable, ROOT / "manage.py", *args]
        return subprocess.run(command, env=self.env, input=text, capture_output=True, text=True, timeout=240)

    def run(self, *args, text=None):
        done = self.attempt(*args, text=text)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def fill(self, accounts):
        dice, numbers = Random(1), range(accounts)
        files = {
            "accounts": ["account,name,class,address,city,state,zip,schedule,cycle,meter,start_date,start_read"]
            + [
                f"{n},Sample,commercial,{n} Example St,Sampleton,FL,00000,SMALL-COM,1,M{n},2025-11-01,0"
                for n in numbers
            ],
            "factors": ["factor,from,value", "BTU,2025-10-01,1027", "COG,2025-10-01,0.61237"],
            "reads": ["meter,date,reading"]
            + [f"M{n},2025-12-01,{dice.randrange(900)}" for n in numbers]
            + [f"M{n},2026-02-02,{dice.randrange(900, 2000)}" for n in numbers],
        }
        self.run("setup")
        self.run("load_tariff", "okaloosa")
        for kind, lines in files.items():
            self.run("import_file", kind, "/dev/stdin", "--utility", "okaloosa", text="\n".join(lines))

    def wait_for_mail(self, pattern):
        def found():
            texts = (
                email.message_from_bytes(file.read_bytes()).get_payload(decode=True)
                for file in Path(self.env["UTILITYBO_HOME"]).glob("mail/*")
            )
            return re.search(pattern, b"".join(texts).decode())

        return eventually(found)[0]

    def report(self, name):
        return json.loads(self.run("report", name, "--utility", "okaloosa", "--format", "json"))


@contextmanager
def process(*command, **options):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **options) as started:
        try:
            yield
        finally:
            started.terminate()


def eventually(check, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(installation):
    port = free_port()
    with process(sys.executable, ROOT / "manage.py", "serve", "--port", str(port), env=installation.env):
        eventually(lambda: is_listening(port))
        yield f"http://127.0.0.1:{port}"
