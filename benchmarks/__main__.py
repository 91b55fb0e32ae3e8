"""`python -m benchmarks [PART...]`: each figure beside its baseline from the same run. See docs/performance.md."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import psycopg

SERVER = os.environ["TEST_DATABASE_URL"]
HOME = tempfile.TemporaryDirectory(prefix="utilitybo-bench-")


def say(text: str) -> None:
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


def environment(database: str, redis: str = "") -> dict[str, str]:
    url = urlsplit(SERVER)._replace(path=f"/bench_{database}").geturl()
    return os.environ | {
        "DATABASE_URL": url,
        "REDIS_URL": redis,
        "UTILITYBO_HOME": HOME.name,
        "UTILITYBO_REQUIRE_TOTP": "0",
    }


def do(database: str, *work: object, redis: str = "") -> Any:
    command = [sys.executable, "-m", "benchmarks.work", *map(str, work)]
    return json.loads(
        subprocess.run(command, env=environment(database, redis), stdout=subprocess.PIPE, check=True).stdout
    )


def create(name: str, template: str = "") -> str:
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"DROP DATABASE IF EXISTS bench_{name} WITH (FORCE)")
        server.execute(
            f"CREATE DATABASE bench_{name}" + f" TEMPLATE bench_{template} STRATEGY FILE_COPY" * bool(template)
        )
    return name


@cache
def small() -> str:
    """5,450 accounts."""
    do(create("small"), "seed")
    do("small", "multiply", 1, 9, "with")
    return "small"


@cache
def large() -> str:
    """54,500 accounts."""
    do(create("large", small()), "multiply", 10, 99, "with")
    return "large"


def billing() -> None:
    ours, usual, bare = (do(create("scratch", small()), work) for work in ("bill", "bill_one_at_a_time", "bare_copy"))
    assert ours["digest"] == usual["digest"]
    say(
        f"Billing {ours['bills']:,}: {ours['seconds']:.1f} s; one at a time {usual['seconds']:.1f} s "
        f"({usual['seconds'] / ours['seconds']:.1f}×)"
    )
    say(f"A bare COPY of its rows: {bare['seconds']:.1f} s ({ours['seconds'] / bare['seconds']:.1f}× faster)")


def workers() -> None:
    results = []
    for count in (1, 2):
        database, port = create("scratch", small()), socket.create_server(("127.0.0.1", 0)).getsockname()[1]
        url, celery = f"redis://127.0.0.1:{port}/0", [sys.executable, "-m", "celery", "-A", "utilitybo"]
        with ExitStack() as running:
            for command in (
                ["redis-server", "--port", str(port), "--bind", "127.0.0.1", "--save", ""],
                [*celery, "worker", "-c", str(count)],
            ):
                started = running.enter_context(
                    subprocess.Popen(command, env=environment(database, url), stdout=subprocess.DEVNULL)
                )
                running.callback(started.terminate)
            while subprocess.run(
                [*celery, "inspect", "ping"], env=environment(database, url), capture_output=True
            ).returncode:
                time.sleep(1)
            results.append(do(database, "bill_on_workers", redis=url))
    one, two = results
    assert one["digest"] == two["digest"]
    say(f"Two workers: {two['seconds']:.1f} s; one {one['seconds']:.1f} s ({one['seconds'] / two['seconds']:.2f}×)")


def pdf() -> None:
    do(database := create("scratch", small()), "bill")
    made = do(database, "pdfs")
    say(
        f"PDFs: {made['fast'] * 1000:.1f} ms; in full {made['slow'] * 1000:.0f} ms ({made['slow'] / made['fast']:.1f}×)"
    )
    say(f"  {made['layouts']} layouts, at most {made['bytes'] // 1000} KB a bill, {made['megabytes']} MB")


def scale() -> None:
    databases = create("scratch", small()), create("scratch_large", large())
    for work in ("bill", "aging", "books", "what_if", "daily", "reads"):
        few, many = (do(database, work) for database in databases)
        say(
            f"{work}: {many['seconds']:.1f} s at 54,500; {few['seconds']:.2f} s at 5,450 "
            f"({many['seconds'] / few['seconds']:.1f}×); {many['megabytes']} MB and {few['megabytes']} MB"
        )


def million() -> None:
    found = do(create("scratch_large", large()), "reads", 19)
    say(f"Importing {found['rows']:,} reads: {found['seconds']:.0f} s, {found['megabytes']} MB")


def pages() -> None:
    few = do(create("scratch", small()), "pages")
    do(database := create("scratch_large", large()), "multiply", 100, 917, "without")
    many = do(database, "pages")
    for name in ("Search", "Account page", "Portal home", "API lists"):
        say(
            f"{name}: {many[name] * 1000:.0f} ms at 500,310; {few[name] * 1000:.0f} ms at 5,450 "
            f"({many[name] / few[name]:.2f}×)"
        )


PARTS = {part.__name__: part for part in (billing, workers, pdf, scale, million, pages)}
for wanted in [PARTS[name] for name in sys.argv[1:] or PARTS]:
    wanted()
