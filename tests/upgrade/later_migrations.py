"""Migrations such as a later version might bring, which the probes add after an app's own."""

import sys
import tempfile
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from django.apps import apps
from django.db import IntegrityError, migrations, models, transaction
from django.test import override_settings

from utilitybo.db.guards import AppendOnly
from utilitybo.db.schema import latest_migrations

# What the data migrations below found, for the probes to report.
findings = {}


def refusal_of(statement, connection):
    """The database's message if it refuses the statement, or else "". Nothing is kept."""
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)
            transaction.set_rollback(True)
    except IntegrityError as error:
        return str(error)
    return ""


def try_to_change_bills(apps, schema_editor):
    findings["in_a_data_migration"] = refusal_of("UPDATE bills_bill SET added = 1", schema_editor.connection)


def fill_entries(apps, schema_editor):
    findings["entries_filled"] = apps.get_model("ledger", "Entry").objects.update(added=1)


def note_that_it_ran(apps, schema_editor):
    findings["data_migration_ran"] = True


ADD_COLUMNS_TO_BILL = [
    migrations.AddField("bill", "added", models.IntegerField(null=True)),
    migrations.AddField("bill", "short_lived", models.IntegerField(null=True)),
    migrations.RunPython(try_to_change_bills),
]
REMOVE_A_COLUMN_FROM_BILL = [migrations.RemoveField("bill", "short_lived")]
# As docs/upgrading.md says to do it.
FILL_A_COLUMN_OF_ENTRIES = [
    migrations.AddField("entry", "added", models.IntegerField(null=True)),
    migrations.RemoveConstraint("entry", "entries_are_final"),
    migrations.RunPython(fill_entries),
    migrations.AddConstraint("entry", AppendOnly(name="entries_are_final")),
]
# SQLite rebuilds a table to add a column that has a default.
REBUILD_CLOSINGS = [migrations.AddField("closing", "added", models.IntegerField(default=0))]
# There are closings whose `added` is 0, so this fails, and on SQLite it fails while the triggers are down.
FAIL_HALFWAY = [
    migrations.AddField("closing", "never_added", models.IntegerField(null=True)),
    migrations.AddConstraint("closing", models.CheckConstraint(name="never_met", condition=models.Q(added=1))),
]
MIGRATE_DATA = [migrations.RunPython(note_that_it_ran)]

_MIGRATION_FILE = """
from django.db import migrations
from tests.upgrade import later_migrations

class Migration(migrations.Migration):
    dependencies = {dependencies}
    operations = later_migrations.{operations}
"""


@contextmanager
def added(*steps):
    """Each step is an app's label and the name of a list of operations above. They are migrated in that order."""
    last_of_app = dict(latest_migrations())
    previous = []
    packages = {}
    with tempfile.TemporaryDirectory() as folder:
        for app_label, operations in steps:
            package = Path(folder, f"later_{app_label}")
            if app_label not in packages:
                _extend_migrations(package, app_label)
                packages[app_label] = package.name
            name = f"9999_{operations.lower()}"
            dependencies = [(app_label, last_of_app[app_label]), *previous]
            (package / f"{name}.py").write_text(
                _MIGRATION_FILE.format(dependencies=dependencies, operations=operations)
            )
            last_of_app[app_label] = name
            previous = [(app_label, name)]
        sys.path.append(folder)
        with override_settings(MIGRATION_MODULES=packages):
            yield


def _extend_migrations(package, app_label):
    """Make a package that holds the app's own migrations, and any that are written into it."""
    own = import_module(f"{apps.get_app_config(app_label).name}.migrations")
    package.mkdir()
    (package / "__init__.py").write_text(f"__path__ += {own.__path__!r}\n")
