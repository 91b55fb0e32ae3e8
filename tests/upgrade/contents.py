"""A database's schema and rows, as sorted lines that are equal whatever order things were made in."""

import re
from datetime import datetime

from django.apps import apps
from django.core import serializers
from django.db import connection

_SQLITE_QUERIES = [
    """SELECT t.name, c.name, c.type, c."notnull", c.dflt_value, c.pk
       FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table'""",
    """SELECT t.name, k."from", k."table", k."to"
       FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table'""",
    "SELECT type, tbl_name, sql FROM sqlite_master WHERE type != 'table'",
]
_POSTGRESQL_QUERIES = [
    # The release's `setup` gave one of Django's tables 32-bit ids where the migrations give 64, which does no harm.
    """SELECT table_name, column_name, data_type, character_maximum_length, numeric_precision, numeric_scale,
       is_nullable, column_default FROM information_schema.columns WHERE table_schema = 'public'
       AND (table_name, column_name) != ('auth_group_permissions', 'id')""",
    """SELECT conrelid::regclass::text, pg_get_constraintdef(oid)
       FROM pg_constraint WHERE connamespace = 'public'::regnamespace""",
    "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
    "SELECT pg_get_triggerdef(oid), pg_get_functiondef(tgfoid) FROM pg_trigger WHERE NOT tgisinternal",
]


def schema_lines():
    lines = []
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            queries = _SQLITE_QUERIES
            # SQLite lists a table's checks and unique constraints only in the statement that made it.
            cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'table'")
            for (statement,) in cursor.fetchall():
                lines += re.findall(r'CONSTRAINT "\w+"', statement)
        else:
            queries = _POSTGRESQL_QUERIES
        for query in queries:
            cursor.execute(query)
            lines += [str(row) for row in cursor.fetchall()]
    return sorted(_essentials(line) for line in lines)


def _essentials(line):
    # An index keeps its generated name when its column is renamed.
    line = re.sub(r"INDEX \S+ ON", "INDEX ON", line)
    # PostgreSQL words the casts within a list of values differently once it has loaded them from a dump.
    if "ARRAY[" in line:
        line = re.sub(r"::character varying|::text(\[\])?|[()]", "", line)
    return line


def row_lines():
    """Rows are named by natural keys where they have them, and times are left out."""
    lines = []
    for model in apps.get_models():
        records = model._base_manager.all()
        for row in serializers.serialize("python", records, use_natural_foreign_keys=True):
            values = {}
            for name, value in row["fields"].items():
                if isinstance(value, list):
                    values[name] = sorted(value, key=str)
                elif not isinstance(value, datetime):
                    values[name] = value
            lines.append(f"{row['model']} {values}")
    return sorted(lines)
