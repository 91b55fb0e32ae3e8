"""What is slow to make is made once, shared by the test processes, and kept until its sources change.

It is kept in pytest's own cache, so `pytest --cache-clear` starts afresh.
"""

import fcntl
import hashlib
import shutil
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).parent.parent
PACKAGES = ("utilitybo", "tariffs", "accounts", "billing")


def fingerprint(*patterns):
    """A short hash of the project's files that match, and of Django's version."""
    digest = hashlib.sha256(metadata.version("django").encode())
    for pattern in patterns:
        for path in sorted(ROOT.glob(pattern)):
            if path.is_file() and path.suffix != ".pyc":
                digest.update(str(path.relative_to(ROOT)).encode())
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@contextmanager
def one_process_at_a_time(config, name):
    with (config.cache.mkdir("locks") / name).open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def cached_folder(config, name, key, fill):
    """The folder that `fill(folder)` filled under this key. Those of other keys are removed."""
    parent = config.cache.mkdir(name)
    folder = parent / key
    with one_process_at_a_time(config, name):
        if not folder.exists():
            shutil.rmtree(parent)
            # It gets its name last, so that a run that is interrupted leaves nothing half made.
            unfinished = parent / "unfinished"
            unfinished.mkdir(parents=True)
            fill(unfinished)
            unfinished.rename(folder)
    return folder
