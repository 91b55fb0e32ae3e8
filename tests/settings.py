"""Settings for the tests: SQLite unless TEST_DATABASE_URL is set, and never a developer's own data."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="utilitybo-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("UTILITYBO_")] + ["REDIS_URL", "EMAIL_URL"]:
    os.environ.pop(_name, None)
os.environ.update(UTILITYBO_HOME=_home, DATABASE_URL=os.environ.get("TEST_DATABASE_URL", ""))

from utilitybo.settings import *  # noqa: E402, F403

JOB_RUNNER = "inline"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
REQUIRE_TOTP = False


SECRET_KEY = "the same in every test process, which share a backup of the demo"
