"""`python -m benchmarks [PART...]`: each figure beside its baseline from the same run. See docs/performance.md."""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from typing import Any

from benchmarks.databases import copy_of, environment, large_population, measure, small_population

CELERY = [sys.executable, "-m", "celery", "-A", "utilitybo"]


def say(text: str) -> None:
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


def billing() -> None:
    in_sets = measure(copy_of(small_population()), "bill")
    one_at_a_time = measure(copy_of(small_population()), "bill_one_at_a_time")
    bare_copy = measure(copy_of(small_population()), "bare_copy")
    assert in_sets["digest"] == one_at_a_time["digest"]

    seconds = in_sets["seconds"]
    say(
        f"Billing {in_sets['bills']:,}: {seconds:.1f} s; one at a time {one_at_a_time['seconds']:.1f} s "
        f"({one_at_a_time['seconds'] / seconds:.1f}×)"
    )
    say(f"A bare COPY of its rows: {bare_copy['seconds']:.1f} s ({seconds / bare_copy['seconds']:.1f}× faster)")


def workers() -> None:
    one = _bill_on_workers(1)
    two = _bill_on_workers(2)
    assert one["digest"] == two["digest"]
    say(f"Two workers: {two['seconds']:.1f} s; one {one['seconds']:.1f} s ({one['seconds'] / two['seconds']:.2f}×)")


def _bill_on_workers(count: int) -> dict[str, Any]:
    database = copy_of(small_population())
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    redis_url = f"redis://127.0.0.1:{port}/0"
    env = environment(database, redis_url)
    redis = ["redis-server", "--port", str(port), "--bind", "127.0.0.1", "--save", ""]
    worker = [*CELERY, "worker", "-c", str(count)]

    with ExitStack() as running:
        for command in (redis, worker):
            process = running.enter_context(subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL))
            running.callback(process.terminate)
        while subprocess.run([*CELERY, "inspect", "ping"], env=env, capture_output=True).returncode != 0:
            time.sleep(1)
        return measure(database, "bill_on_workers", redis_url=redis_url)


def pdf() -> None:
    database = copy_of(small_population())
    measure(database, "bill")
    pdfs = measure(database, "pdfs")
    fast = pdfs["fast"]
    slow = pdfs["slow"]
    say(f"PDFs: {fast * 1000:.1f} ms; in full {slow * 1000:.0f} ms ({slow / fast:.1f}×)")
    say(f"  {pdfs['layouts']} layouts, at most {pdfs['bytes'] // 1000} KB a bill, {pdfs['megabytes']} MB")


def scale() -> None:
    small = copy_of(small_population())
    large = copy_of(large_population(), name="scratch_large")
    for name in ("bill", "aging", "books", "what_if", "daily", "reads"):
        few = measure(small, name)
        many = measure(large, name)
        say(
            f"{name}: {many['seconds']:.1f} s at 54,500; {few['seconds']:.2f} s at 5,450 "
            f"({many['seconds'] / few['seconds']:.1f}×); {many['megabytes']} MB and {few['megabytes']} MB"
        )


def million() -> None:
    months = 19
    reads = measure(copy_of(large_population(), name="scratch_large"), "reads", months)
    say(f"Importing {reads['rows']:,} reads: {reads['seconds']:.0f} s, {reads['megabytes']} MB")


def pages() -> None:
    few = measure(copy_of(small_population()), "pages")
    database = copy_of(large_population(), name="scratch_large")
    measure(database, "multiply_without_history", 100, 917)
    many = measure(database, "pages")
    for name in ("Search", "Account page", "Portal home", "API lists"):
        say(
            f"{name}: {many[name] * 1000:.0f} ms at 500,310; {few[name] * 1000:.0f} ms at 5,450 "
            f"({many[name] / few[name]:.2f}×)"
        )


PARTS = {part.__name__: part for part in (billing, workers, pdf, scale, million, pages)}

if __name__ == "__main__":
    # Looked up first, so that a misspelled name does not fail an hour in.
    chosen = [PARTS[name] for name in sys.argv[1:] or PARTS]
    for part in chosen:
        part()
