"""Django's `loaddata`, refused. It writes rows that no operation has checked, over any that have the same ids."""

from django.core.management.commands import loaddata

from utilitybo.management.refused import RefusedOutsideTests


class Command(RefusedOutsideTests, loaddata.Command):
    help = "Refused outside tests."
    refusal = "`loaddata` would write to the books unchecked, so it is refused. Use `import_file` or `restore`."
