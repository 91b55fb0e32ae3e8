"""Making the tables of a new database, and bringing them to a version."""

from collections.abc import Sequence

from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from utilitybo.db.migrating import changes_only_schema, keep_guards_through, rebuild_guards

# An app's label and a migration's name.
MigrationKey = tuple[str, str]

# These migrations of our libraries only rewrite existing rows, so in an empty database they do nothing.
_REWRITE_EXISTING_ROWS = {
    ("account", "0006_emailaddress_lower"),
    ("account", "0008_emailaddress_unique_primary_email_fixup"),
    ("auth", "0011_update_proxy_permissions"),
    ("contenttypes", "0002_remove_content_type_name"),
}


def latest_migrations() -> list[MigrationKey]:
    """The last migration of each app in this version."""
    return sorted(MigrationLoader(None).graph.leaf_nodes())


def is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migrate_to(targets: Sequence[MigrationKey]) -> None:
    """Migrate forward to the given migration of each app. Unlike `migrate`, this adds no permissions or roles."""
    create_if_empty(targets)
    executor = MigrationExecutor(connection)
    plan = executor.migration_plan(targets)
    if plan:
        keep_guards_through(plan)
        executor.migrate(targets, plan=plan)


def create_if_empty(targets: Sequence[MigrationKey] | None = None) -> None:
    """Give an empty database a head start toward the `targets`, which are by default the latest. Migrate afterward.

    Replaying every migration takes ten times as long as making each table once, in its final shape. So migrations
    that only change the schema are worked out in memory, and recorded as applied. One that runs Python or SQL is
    never skipped: it is left for `migrate`, with every migration that depends on it.
    """
    if connection.introspection.table_names():
        return
    loader = MigrationLoader(None)
    skipped = _schema_only_migrations(loader, targets or loader.graph.leaf_nodes())
    if not skipped:
        return
    registry = loader.graph.make_state(nodes=skipped, real_apps=set()).apps
    recorder = MigrationRecorder(connection)

    # One transaction, so that a database is never left half made.
    with connection.schema_editor() as editor:
        for model in registry.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
        rebuild_guards(connection, registry)
        editor.create_model(recorder.Migration)
        for app_label, name in skipped:
            recorder.record_applied(app_label, name)


def _schema_only_migrations(loader: MigrationLoader, targets: Sequence[MigrationKey]) -> list[MigrationKey]:
    """Those on the way to the targets that need not be run, and that depend on none that must be."""
    skippable: list[MigrationKey] = []
    for target in targets:
        for key in loader.graph.forwards_plan(target):
            if key in skippable or _must_be_run(loader.graph.nodes[key]):
                continue
            if all(parent.key in skippable for parent in loader.graph.node_map[key].parents):
                skippable.append(key)
    return skippable


def _must_be_run(migration: Migration) -> bool:
    if (migration.app_label, migration.name) in _REWRITE_EXISTING_ROWS:
        return False
    # Django has its own way of recording a squashed migration, together with those that it replaces.
    if migration.replaces:
        return True
    return not all(changes_only_schema(operation) for operation in migration.operations)
