"""Rules that the database itself enforces, on PostgreSQL and on SQLite.

They are constraints rather than one-off SQL so that migrations track them, and so that SQLite, which rebuilds a
table in order to alter it, gets its triggers back each time.
"""

from collections.abc import Sequence
from typing import Any

from django.db.backends.base.schema import BaseDatabaseSchemaEditor as Editor
from django.db.backends.ddl_references import Statement, Table
from django.db.models import BaseConstraint, CheckConstraint, F, Model, Q


class DatabaseGuard(BaseConstraint):
    """A constraint made of statements. In them, `%(table)s` stands for the model's table."""

    def __init__(self, *, name: str, **options: Any) -> None:
        self.options = options
        super().__init__(name=name)

    def for_sqlite(self, model: type[Model]) -> list[str]:
        raise TypeError("A guard must give its statements.")

    def for_postgresql(self, model: type[Model]) -> list[str]:
        raise TypeError("A guard must give its statements.")

    def dropped_from_postgresql(self) -> str:
        return f"DROP FUNCTION {self.name} CASCADE"

    def _bound(self, sql: str, model: type[Model], editor: Editor) -> Statement:
        return Statement(sql, table=Table(model._meta.db_table, editor.quote_name))

    def _postgresql_trigger(self, when: str, refused: str, message: str) -> list[str]:
        return [
            f"CREATE OR REPLACE FUNCTION {self.name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            f"IF {refused} THEN RAISE integrity_constraint_violation USING MESSAGE = '{message}'; END IF; "
            "RETURN COALESCE(NEW, OLD); END $$",
            f"CREATE TRIGGER {self.name} BEFORE {when} ON %(table)s FOR EACH ROW EXECUTE FUNCTION {self.name}()",
        ]

    def _sqlite_trigger(self, when: str, refused: str, message: str) -> str:
        return (
            f"CREATE TRIGGER {self.name}_{when.lower()} BEFORE {when} ON %(table)s WHEN {refused} "
            f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
        )

    def constraint_sql(self, model: Any, schema_editor: Any) -> Any:
        sqlite = schema_editor.connection.vendor == "sqlite"
        for sql in self.for_sqlite(model) if sqlite else self.for_postgresql(model):
            schema_editor.deferred_sql.append(self._bound(sql, model, schema_editor))

    # SQLite adds and removes a constraint by rebuilding the table, so only PostgreSQL calls these two.
    def create_sql(self, model: Any, schema_editor: Any) -> Any:
        return self._bound("; ".join(self.for_postgresql(model)), model, schema_editor)

    def remove_sql(self, model: Any, schema_editor: Any) -> Any:
        return self._bound(self.dropped_from_postgresql(), model, schema_editor)

    def validate(self, *args: Any, **kwargs: Any) -> None:
        """Operations word their own refusals; the guard is the last line."""

    def deconstruct(self) -> tuple[str, Sequence[Any], dict[str, Any]]:
        path, args, kwargs = super().deconstruct()
        return path, args, kwargs | self.options

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DatabaseGuard) and self.deconstruct() == other.deconstruct()


class AppendOnly(DatabaseGuard):
    """Rows are never deleted or updated, except that the `set_once` columns may go from null to a value."""

    message = "This record is final: it can be reversed, but not changed or deleted."

    def __init__(self, *, name: str, set_once: Sequence[str] = ()) -> None:
        super().__init__(name=name, set_once=list(set_once))

    def for_sqlite(self, model: type[Model]) -> list[str]:
        set_once = self.options["set_once"]
        changes = [
            f'(NEW."{column}" IS NOT OLD."{column}"'
            + (f' AND OLD."{column}" IS NOT NULL)' if column in set_once else ")")
            for column in (field.column for field in model._meta.concrete_fields)
        ]
        return [
            self._sqlite_trigger("UPDATE", " OR ".join(changes), self.message),
            self._sqlite_trigger("DELETE", "1", self.message),
        ]

    def for_postgresql(self, model: type[Model]) -> list[str]:
        set_once = self.options["set_once"]
        without = "".join(f" - '{column}'" for column in set_once)
        refused = [
            "TG_OP = 'DELETE'",
            f"to_jsonb(NEW){without} <> to_jsonb(OLD){without}",
            *(f"(OLD.{column} IS NOT NULL AND NEW.{column} IS DISTINCT FROM OLD.{column})" for column in set_once),
        ]
        return self._postgresql_trigger("UPDATE OR DELETE", " OR ".join(refused), self.message)


class NoOverlap(DatabaseGuard):
    """Rows that agree on the `per` columns never share a day between `starts` and `ends`.

    A null in one of the `nullable` columns (foreign keys) counts as a value. With `status`, only such rows count.
    """

    message = "These dates overlap those of another record."

    def __init__(self, *, name: str, per: Sequence[str], nullable: Sequence[str] = (), status: str = "") -> None:
        super().__init__(name=name, per=list(per), nullable=list(nullable), status=status)

    def for_sqlite(self, model: type[Model]) -> list[str]:
        same = [f"other.{column} IS NEW.{column}" for column in self.options["per"] + self.options["nullable"]]
        if status := self.options["status"]:
            same.append(f"other.status = '{status}' AND NEW.status = '{status}'")
        clash = (
            f"EXISTS (SELECT 1 FROM %(table)s other WHERE other.id IS NOT NEW.id AND {' AND '.join(same)} "
            "AND (other.ends IS NULL OR NEW.starts < other.ends) AND (NEW.ends IS NULL OR other.starts < NEW.ends))"
        )
        return [self._sqlite_trigger(when, clash, self.message) for when in ("INSERT", "UPDATE")]

    def for_postgresql(self, model: type[Model]) -> list[str]:
        columns = self.options["per"] + [f"(COALESCE({column}, 0))" for column in self.options["nullable"]]
        same = "".join(f"{column} WITH =, " for column in columns)
        only = f" WHERE (status = '{status}')" if (status := self.options["status"]) else ""
        return [
            "CREATE EXTENSION IF NOT EXISTS btree_gist",
            f"ALTER TABLE %(table)s ADD CONSTRAINT {self.name} "
            f"EXCLUDE USING gist ({same}daterange(starts, ends) WITH &&){only}",
        ]

    def dropped_from_postgresql(self) -> str:
        return f"ALTER TABLE %(table)s DROP CONSTRAINT {self.name}"


class NotInClosedMonth(DatabaseGuard):
    """No row is dated on or before a `through` of its utility in the table `closings`.

    SQLite cannot rebuild that table while this trigger names it: a migration that alters it removes this guard first.
    """

    message = "That month is closed."

    def __init__(self, *, name: str, closings: str) -> None:
        super().__init__(name=name, closings=closings)

    @property
    def refused(self) -> str:
        return (
            f"EXISTS (SELECT 1 FROM {self.options['closings']} WHERE "
            "utility_id = NEW.utility_id AND through >= NEW.date)"
        )

    def for_sqlite(self, model: type[Model]) -> list[str]:
        return [self._sqlite_trigger("INSERT", self.refused, self.message)]

    def for_postgresql(self, model: type[Model]) -> list[str]:
        return self._postgresql_trigger("INSERT", self.refused, self.message)


class Searchable(DatabaseGuard):
    """No rule, but a trigram index for `icontains`. As a guard it can be made on PostgreSQL alone."""

    def __init__(self, *, name: str, columns: Sequence[str]) -> None:
        super().__init__(name=name, columns=list(columns))

    def for_sqlite(self, model: type[Model]) -> list[str]:
        return []

    def for_postgresql(self, model: type[Model]) -> list[str]:
        columns = ", ".join(f"UPPER({column}::text) gin_trgm_ops" for column in self.options["columns"])
        return [
            "CREATE EXTENSION IF NOT EXISTS pg_trgm",
            f"CREATE INDEX {self.name} ON %(table)s USING gin ({columns})",
        ]

    def dropped_from_postgresql(self) -> str:
        return f"DROP INDEX {self.name}"


def ends_after_it_starts(name: str) -> CheckConstraint:
    return CheckConstraint(
        name=name,
        condition=Q(starts__isnull=True) | Q(ends__isnull=True) | Q(ends__gt=F("starts")),
        violation_error_message="The end must come after the start.",
    )
