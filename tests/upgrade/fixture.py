"""What the release made and said: see README.md."""

import json
import lzma
from functools import cache
from pathlib import Path

RELEASE = Path(__file__).parent / "release"


@cache
def expected():
    with lzma.open(RELEASE / "expected.json.xz") as file:
        return json.load(file)
