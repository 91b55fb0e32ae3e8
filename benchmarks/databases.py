"""The PostgreSQL databases that are measured, and running a measure on one."""

import json
import os
import subprocess
import sys
import tempfile
from functools import cache
from typing import Any
from urllib.parse import urlsplit

import psycopg

SERVER = os.environ["TEST_DATABASE_URL"]
HOME = tempfile.TemporaryDirectory(prefix="utilitybo-bench-")


def environment(database: str, redis_url: str = "") -> dict[str, str]:
    return os.environ | {
        "DATABASE_URL": urlsplit(SERVER)._replace(path=f"/bench_{database}").geturl(),
        "REDIS_URL": redis_url,
        "UTILITYBO_HOME": HOME.name,
        "UTILITYBO_REQUIRE_TOTP": "0",
    }


def measure(database: str, name: str, *arguments: int, redis_url: str = "") -> dict[str, Any]:
    """Call a function of `benchmarks.measures` in a new process, so that its peak memory is its own."""
    command = [sys.executable, "-m", "benchmarks.work", name, *map(str, arguments)]
    finished = subprocess.run(command, env=environment(database, redis_url), stdout=subprocess.PIPE, check=True)
    return json.loads(finished.stdout)


def copy_of(template: str, name: str = "scratch") -> str:
    _create(name, f"TEMPLATE bench_{template} STRATEGY FILE_COPY")
    return name


def _create(name: str, options: str = "") -> None:
    with psycopg.connect(SERVER, autocommit=True) as server:
        server.execute(f"DROP DATABASE IF EXISTS bench_{name} WITH (FORCE)")
        server.execute(f"CREATE DATABASE bench_{name} {options}")


@cache
def small_population() -> str:
    """5,450 accounts."""
    _create("small")
    measure("small", "seed")
    measure("small", "multiply", 1, 9)
    return "small"


@cache
def large_population() -> str:
    """54,500 accounts."""
    database = copy_of(small_population(), name="large")
    measure(database, "multiply", 10, 99)
    return database
