"""The built-in web server."""

import socket
import sys
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connections
from gunicorn.app.base import BaseApplication

from utilitybo import jobs
from utilitybo.errors import Refusal


class _Server(BaseApplication):
    def __init__(self, options: dict[str, Any]) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            if name in self.cfg.settings:  # Older versions of gunicorn lack some.
                self.cfg.set(name, value)

    def load(self) -> Any:
        return get_wsgi_application()


def serve(host: str, port: int, *, announce: Callable[[str], object]) -> None:
    """Run gunicorn until it is stopped. Refuses a port that is taken, which gunicorn would only keep trying."""
    try:
        socket.create_server((host, port)).close()
    except (OSError, OverflowError) as error:
        raise Refusal(f"Port {port} cannot be used ({error}). Choose another with --port.") from error
    announce(f"Serving http://{host}:{port}/admin/ and http://{host}:{port}/portal/. Stop with Ctrl-C.")
    sys.stdout.flush()
    connections.close_all()  # A forked worker must open its own.
    options = {
        "bind": f"{host}:{port}",
        # Embedded jobs run on a thread of the one web process.
        "workers": 2 if settings.JOB_RUNNER == "workers" else 1,
        "threads": 8,
        "graceful_timeout": 5,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_worker_init": lambda worker: jobs.keep_sweeping(),
    }
    _Server(options).run()
