"""Settings for the tests: SQLite unless TEST_DATABASE_URL is set, and never a developer's own data."""

import atexit
import os
import shutil
import tempfile

for _name in list(os.environ):
    if _name.startswith("UTILITYBO_") or _name in ("REDIS_URL", "EMAIL_URL"):
        del os.environ[_name]

_home = tempfile.mkdtemp(prefix="utilitybo-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
os.environ["UTILITYBO_HOME"] = _home
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

from utilitybo.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
REQUIRE_TOTP = False
if not os.environ["DATABASE_URL"]:
    # The tests repeat a few thousand queries, and SQLite need compile each only once.
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 5000  # noqa: F405
SECRET_KEY = "the same in every test process, since they share the demo's sealed values"
