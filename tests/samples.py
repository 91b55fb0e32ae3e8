"""The four bundled utilities, each with round sample values for what its tariff does not publish."""

from tariffs.models import Utility
from tests.office import Office
from tests.snapshots import Snapshot


def _fcg():
    office = Office("fcg")
    office.factors("2023-05-01", BTU=1000, PGA="0.80", CRA=0)
    return office.factors("2024-01-01", ECCR="0.10", SAFE="0.50")


def _pgs():
    office = Office("pgs").factors("2013-01-01", BTU=1000, PGA="0.80", CRA=0, ECCR=0)
    base_rates = []
    for factor, value in {"customer": "20", "distribution": "0.30"}.items():
        for schedule in ("RS", "SGS"):
            base_rates.append({"factor": factor, "value": value, "from": "2013-01-01", "schedule": schedule})
    office.load_rows("factors", base_rates)
    return office


def _indiantown():
    return Office("indiantown").factors("2003-09-16", BTU=1000, POOL_GAS="0.70", CRA=0)


def _okaloosa():
    return Office("okaloosa").factors("2025-10-01", BTU=1000, COG="0.50")


LOADERS = {"fcg": _fcg, "pgs": _pgs, "indiantown": _indiantown, "okaloosa": _okaloosa}
_snapshots = {}


class _RestoredOffice(Office):
    def __init__(self, code):
        self.utility = Utility.objects.get(code=code)


def sample_office(code):
    """The first test of a process that needs a utility loads it. The others get the rows that loading it made."""
    if Utility.objects.exists():
        # The snapshot's ids are taken, by the test's other utility.
        return LOADERS[code]()
    if code in _snapshots:
        _snapshots[code].restore()
    else:
        before = Snapshot.take()
        LOADERS[code]()
        _snapshots[code] = Snapshot.take().without_tables_of(before)
    return _RestoredOffice(code)
