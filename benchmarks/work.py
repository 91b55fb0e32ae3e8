"""One measure, in a process of its own: `python -m benchmarks.work NAME [ARGUMENT...]`."""

import json
import os
import resource
import sys

import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "utilitybo.settings")
django.setup()

from benchmarks import measures  # noqa: E402 - it needs Django.

if __name__ == "__main__":
    result = getattr(measures, sys.argv[1])(*sys.argv[2:]) or {}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    sys.stdout.write(json.dumps(result | {"megabytes": round(peak)}))
