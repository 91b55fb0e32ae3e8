"""Django's `flush`, refused. On PostgreSQL it truncates the tables, which the ledger's triggers do not see."""

from django.core.management.commands import flush

from utilitybo.management.refused import RefusedOutsideTests


class Command(RefusedOutsideTests, flush.Command):
    help = "Refused outside tests."
    refusal = "`flush` would erase the books, so it is refused. To start again, use a new database or data folder."
