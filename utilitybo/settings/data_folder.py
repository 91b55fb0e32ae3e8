"""The data folder, which holds the embedded database, the secret key, documents and mail."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured


def open_home(source_root: Path) -> Path:
    """Return `UTILITYBO_HOME`, made if need be: by default `data` in a checkout, else in the user's home."""
    in_checkout = (source_root / "manage.py").exists()
    default = source_root / "data" if in_checkout else Path.home() / ".local/share/utilitybo"
    home = Path(os.environ.get("UTILITYBO_HOME") or default).expanduser().absolute()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"The data folder {home} cannot be used: {error.strerror}.") from error
    return home


def secret_key(home: Path) -> str:
    """The key that is kept in the data folder, made on first use."""
    path = home / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            # Linking is atomic, so processes that start together agree on one key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()
