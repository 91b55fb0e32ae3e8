"""Which tests are slow, and the order in which the test processes take them."""

from collections import defaultdict
from enum import IntEnum

import pytest

from tests.installation import Installation


class Turn(IntEnum):
    """Long tests start first and short ones last, so that the processes finish together."""

    BUILDS_THE_DEMO = 1
    STARTS_PROCESSES = 2
    ORDINARY = 3
    # By now the demo is built, so no process has to wait for it.
    USES_THE_DEMO = 4
    EMPTIES_THE_DATABASE = 5


def mark_slow_tests(tests):
    """`make quick` leaves out the tests that use the demo, and the files that import an `Installation`."""
    for test in tests:
        if _uses_demo(test) or _starts_processes(test.module):
            test.add_marker(pytest.mark.slow)


def share_out(tests):
    """Sort the tests in place. Each file stays on one process, except that the demo's tests go to whichever is free."""
    by_file = defaultdict(list)
    for test in tests:
        by_file[test.path].append(test)

    turns = {}
    for path, tests_of_file in by_file.items():
        turns[path] = _turn(tests_of_file)
        if turns[path] != Turn.USES_THE_DEMO:
            for test in tests_of_file:
                test.add_marker(pytest.mark.xdist_group(str(path)))
    tests.sort(key=lambda test: (turns[test.path], test.path))


def _turn(tests_of_file):
    if any(_commits(test) for test in tests_of_file):
        return Turn.EMPTIES_THE_DATABASE
    if _starts_processes(tests_of_file[0].module):
        return Turn.STARTS_PROCESSES
    if any(test.get_closest_marker("builds_the_demo") for test in tests_of_file):
        return Turn.BUILDS_THE_DEMO
    if any(_uses_demo(test) for test in tests_of_file):
        return Turn.USES_THE_DEMO
    return Turn.ORDINARY


def _uses_demo(test):
    return "demo" in test.fixturenames


def _starts_processes(module):
    return any(type(value) is type and issubclass(value, Installation) for value in vars(module).values())


def _commits(test):
    marker = test.get_closest_marker("django_db")
    return "transactional_db" in test.fixturenames or bool(marker and marker.kwargs.get("transaction"))
