"""The name under which released migrations import the guards. Models import them from `utilitybo.db.guards`."""

from utilitybo.db.guards import AppendOnly, NoOverlap, NotInClosedMonth, Searchable

__all__ = ["AppendOnly", "NoOverlap", "NotInClosedMonth", "Searchable"]
