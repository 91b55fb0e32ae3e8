"""Django's `sqlflush`, refused. It prints the statements that `flush` would run."""

from django.core.management.commands import sqlflush

from utilitybo.management.refused import RefusedOutsideTests


class Command(RefusedOutsideTests, sqlflush.Command):
    help = "Refused outside tests."
    refusal = "`sqlflush` prints statements that would erase the books, so it is refused."
