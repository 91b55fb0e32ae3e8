from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Q
from django.utils import timezone

from accounts.models import Account
from tariffs.models import Utility


@dataclass(frozen=True)
class Scope:
    """What a report is asked about."""

    utility: Utility
    account: Account | None = None
    since: date = date.min
    through: date = date.max

    def owns(self, path: str = "account") -> Q:
        """Match the rows whose account, reached by `path`, is in scope."""
        return Q(**{path: self.account}) if self.account else Q(**{f"{path}__utility": self.utility})

    def entries(self, prefix: str = "") -> Q:
        """Match the journal's entries, some of which have no account."""
        ours = {f"{prefix}account": self.account} if self.account else {f"{prefix}utility": self.utility}
        return Q(**ours) & self.dated(f"{prefix}date")

    @property
    def day(self) -> date:
        return timezone.localdate() if self.through == date.max else self.through

    def dated(self, field: str = "date") -> Q:
        return Q(**{f"{field}__range": (self.since, self.through)})


@dataclass(frozen=True)
class Report:
    title: str
    about: str
    columns: Sequence[str]
    source: Callable[[Scope], Iterable[Sequence[Any]]]
    permission: str
    # The columns that are worth adding up on a screen.
    summed: Sequence[str] = ()

    def rows(self, scope: Scope) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.source(scope))
