"""Rules that the database itself enforces, on PostgreSQL and on SQLite.

A model lists its guards among its `Meta.constraints`, so migrations track them. On PostgreSQL a guard is made and
dropped like any constraint. On SQLite it is a set of triggers, which `utilitybo.db.migrating` makes.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.backends.ddl_references import Statement, Table
from django.db.models import BaseConstraint, CheckConstraint, F, Model, Q


class DatabaseGuard(BaseConstraint, ABC):
    """A constraint that is written out as statements. `table` is always a quoted name."""

    message = ""

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """What a migration passes to the constructor, besides the name."""

    @abstractmethod
    def for_sqlite(self, table: str, columns: Sequence[str]) -> list[str]:
        """The statements that make the guard's triggers."""

    @abstractmethod
    def for_postgresql(self, table: str) -> list[str]:
        """The statements that make the guard."""

    @abstractmethod
    def drop_from_postgresql(self, table: str) -> str:
        """The statement that drops the guard."""

    def drop_from_sqlite(self) -> list[str]:
        return [f"DROP TRIGGER IF EXISTS {self.name}_{event}" for event in ("insert", "update", "delete")]

    def sqlite_trigger(self, table: str, *, event: str, refused_when: str) -> str:
        return (
            f"CREATE TRIGGER {self.name}_{event.lower()} BEFORE {event} ON {table} WHEN {refused_when} "
            f"BEGIN SELECT RAISE(ABORT, '{self.message}'); END"
        )

    # The rest is what Django asks of a constraint.

    def constraint_sql(self, model: Any, schema_editor: Any) -> Any:
        """A guard is no clause of CREATE TABLE, so its statements wait until the tables are made."""
        if schema_editor.connection.vendor == "postgresql":
            for sql in self.for_postgresql("%(table)s"):
                schema_editor.deferred_sql.append(_about_table(sql, model, schema_editor))

    def create_sql(self, model: Any, schema_editor: Any) -> Any:
        """Only PostgreSQL calls this and `remove_sql`. SQLite rebuilds the table instead."""
        return _about_table("; ".join(self.for_postgresql("%(table)s")), model, schema_editor)

    def remove_sql(self, model: Any, schema_editor: Any) -> Any:
        return _about_table(self.drop_from_postgresql("%(table)s"), model, schema_editor)

    def validate(self, *args: Any, **kwargs: Any) -> None:
        """Forms do not check a guard. Operations refuse in their own words, and the guard catches what they miss."""

    def deconstruct(self) -> tuple[str, Sequence[Any], dict[str, Any]]:
        path, args, kwargs = super().deconstruct()
        return path, args, kwargs | self.arguments()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DatabaseGuard) and self.deconstruct() == other.deconstruct()


def _about_table(sql: str, model: type[Model], editor: BaseDatabaseSchemaEditor) -> Statement:
    """A statement whose `%(table)s` follows the table, should the same migration go on to rename it."""
    return Statement(sql, table=Table(model._meta.db_table, editor.quote_name))


def guards_of(model: type[Model]) -> list[DatabaseGuard]:
    return [constraint for constraint in model._meta.constraints if isinstance(constraint, DatabaseGuard)]


class TriggerGuard(DatabaseGuard):
    """A guard that is a trigger on PostgreSQL too. Its statements may be run again, and then replace it."""

    def postgresql_trigger(self, table: str, *, event: str, refused_when: str) -> list[str]:
        function = (
            f"CREATE OR REPLACE FUNCTION {self.name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            f"IF {refused_when} THEN RAISE integrity_constraint_violation USING MESSAGE = '{self.message}'; END IF; "
            "RETURN COALESCE(NEW, OLD); END $$"
        )
        trigger = (
            f"CREATE OR REPLACE TRIGGER {self.name} BEFORE {event} ON {table} "
            f"FOR EACH ROW EXECUTE FUNCTION {self.name}()"
        )
        return [function, trigger]

    def drop_from_postgresql(self, table: str) -> str:
        return f"DROP FUNCTION {self.name} CASCADE"


class AppendOnly(TriggerGuard):
    """Rows are never deleted or updated, except that the `set_once` columns may go from null to a value."""

    message = "This record is final: it can be reversed, but not changed or deleted."

    def __init__(self, *, name: str, set_once: Sequence[str] = ()) -> None:
        super().__init__(name=name)
        self.set_once = list(set_once)

    def arguments(self) -> dict[str, Any]:
        return {"set_once": self.set_once}

    def for_sqlite(self, table: str, columns: Sequence[str]) -> list[str]:
        refused_changes = []
        for column in columns:
            change = f'NEW."{column}" IS NOT OLD."{column}"'
            if column in self.set_once:
                change += f' AND OLD."{column}" IS NOT NULL'
            refused_changes.append(f"({change})")
        return [
            self.sqlite_trigger(table, event="UPDATE", refused_when=" OR ".join(refused_changes)),
            self.sqlite_trigger(table, event="DELETE", refused_when="1"),
        ]

    def for_postgresql(self, table: str) -> list[str]:
        # Whole rows are compared as JSON, less the `set_once` columns, so a column that is added later is guarded.
        less_set_once = "".join(f" - '{column}'" for column in self.set_once)
        refused_changes = ["TG_OP = 'DELETE'", f"to_jsonb(NEW){less_set_once} <> to_jsonb(OLD){less_set_once}"]
        for column in self.set_once:
            refused_changes.append(f"(OLD.{column} IS NOT NULL AND NEW.{column} IS DISTINCT FROM OLD.{column})")
        return self.postgresql_trigger(table, event="UPDATE OR DELETE", refused_when=" OR ".join(refused_changes))


class NotInClosedMonth(TriggerGuard):
    """No new row is dated on or before a `through` of its utility in the table named by `closings`."""

    message = "That month is closed."

    def __init__(self, *, name: str, closings: str) -> None:
        super().__init__(name=name)
        self.closings = closings

    def arguments(self) -> dict[str, Any]:
        return {"closings": self.closings}

    @property
    def month_is_closed(self) -> str:
        return f"EXISTS (SELECT 1 FROM {self.closings} WHERE utility_id = NEW.utility_id AND through >= NEW.date)"

    def for_sqlite(self, table: str, columns: Sequence[str]) -> list[str]:
        return [self.sqlite_trigger(table, event="INSERT", refused_when=self.month_is_closed)]

    def for_postgresql(self, table: str) -> list[str]:
        return self.postgresql_trigger(table, event="INSERT", refused_when=self.month_is_closed)


class NoOverlap(DatabaseGuard):
    """Rows that agree on the `per` and `nullable` columns never share a day between `starts` and `ends`.

    The `nullable` columns are foreign keys, in which two nulls agree. With `status`, only rows of that status count.
    """

    message = "These dates overlap those of another record."

    def __init__(self, *, name: str, per: Sequence[str], nullable: Sequence[str] = (), status: str = "") -> None:
        super().__init__(name=name)
        self.per = list(per)
        self.nullable = list(nullable)
        self.status = status

    def arguments(self) -> dict[str, Any]:
        return {"per": self.per, "nullable": self.nullable, "status": self.status}

    def for_sqlite(self, table: str, columns: Sequence[str]) -> list[str]:
        conditions = ["other.id IS NOT NEW.id"]
        for column in self.per + self.nullable:
            conditions.append(f"other.{column} IS NEW.{column}")
        if self.status:
            conditions.append(f"other.status = '{self.status}' AND NEW.status = '{self.status}'")
        conditions.append("(other.ends IS NULL OR NEW.starts < other.ends)")
        conditions.append("(NEW.ends IS NULL OR other.starts < NEW.ends)")
        for row in ("NEW", "other"):
            # A span that ends on the day that it starts has no day to share, as with PostgreSQL's empty range.
            conditions.append(f"({row}.starts = {row}.ends) IS NOT TRUE")
        overlaps = f"EXISTS (SELECT 1 FROM {table} other WHERE {' AND '.join(conditions)})"
        return [
            self.sqlite_trigger(table, event="INSERT", refused_when=overlaps),
            self.sqlite_trigger(table, event="UPDATE", refused_when=overlaps),
        ]

    def for_postgresql(self, table: str) -> list[str]:
        comparisons = [f"{column} WITH =" for column in self.per]
        comparisons += [f"(COALESCE({column}, 0)) WITH =" for column in self.nullable]
        comparisons.append("daterange(starts, ends) WITH &&")
        constraint = f"ALTER TABLE {table} ADD CONSTRAINT {self.name} EXCLUDE USING gist ({', '.join(comparisons)})"
        if self.status:
            constraint += f" WHERE (status = '{self.status}')"
        return ["CREATE EXTENSION IF NOT EXISTS btree_gist", constraint]

    def drop_from_postgresql(self, table: str) -> str:
        return f"ALTER TABLE {table} DROP CONSTRAINT {self.name}"


class Searchable(DatabaseGuard):
    """A trigram index for `icontains`. It enforces nothing, and is a guard so that only PostgreSQL gets it."""

    def __init__(self, *, name: str, columns: Sequence[str]) -> None:
        super().__init__(name=name)
        self.columns = list(columns)

    def arguments(self) -> dict[str, Any]:
        return {"columns": self.columns}

    def for_sqlite(self, table: str, columns: Sequence[str]) -> list[str]:
        return []

    def for_postgresql(self, table: str) -> list[str]:
        expressions = ", ".join(f"UPPER({column}::text) gin_trgm_ops" for column in self.columns)
        return [
            "CREATE EXTENSION IF NOT EXISTS pg_trgm",
            f"CREATE INDEX {self.name} ON {table} USING gin ({expressions})",
        ]

    def drop_from_postgresql(self, table: str) -> str:
        return f"DROP INDEX {self.name}"


def ends_after_it_starts(name: str) -> CheckConstraint:
    return CheckConstraint(
        name=name,
        condition=Q(starts__isnull=True) | Q(ends__isnull=True) | Q(ends__gt=F("starts")),
        violation_error_message="The end must come after the start.",
    )
