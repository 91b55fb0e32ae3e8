"""One measure, in a process of its own: `python -m benchmarks.work NAME [NUMBER...]`. It prints its figures as JSON."""

import json
import os
import resource
import sys

import django


def peak_megabytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # macOS counts in bytes, and Linux in kilobytes.
    per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
    return round(peak / per_megabyte)


def main(name: str, *arguments: str) -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "utilitybo.settings")
    django.setup()
    from benchmarks import measures  # It imports models, so Django comes first.

    figures = getattr(measures, name)(*map(int, arguments)) or {}
    sys.stdout.write(json.dumps(figures | {"megabytes": peak_megabytes()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
