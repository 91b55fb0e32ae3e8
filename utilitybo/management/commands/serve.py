"""`utilitybo serve`: the web server."""

from typing import Any

from django.core.management.base import CommandParser

from utilitybo.management import base
from utilitybo.web.server import serve


class Command(base.Command):
    help = "Serve the admin, the portal and the API."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")

    def handle(self, **options: Any) -> None:
        serve(options["host"], options["port"], announce=self.stdout.write)
