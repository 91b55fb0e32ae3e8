from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, ClassVar, Generic, TypeVar

from tariffs.models import Utility
from tariffs.quotes import match_name
from utilitybo.batches import Outcome
from utilitybo.models import User
from utilitybo.tables.reader import Column, Row, Table
from utilitybo.tables.sources import Layout

T = TypeVar("T")


@dataclass
class Importer(ABC, Generic[T]):
    """One file's import. It all happens in one transaction, which the caller may undo."""

    utility: Utility
    file_name: str
    by: User | None

    # What the user should know of the file as a whole.
    notes: list[str] = field(default_factory=list, init=False)

    title: ClassVar[str]
    # What a member of staff needs, besides the right to import.
    permission: ClassVar[str]
    batch_size: ClassVar[int] = 1000

    def layout(self, file: IO[bytes]) -> Layout | None:
        """A file in a format of this kind's own, as a table. None: it is to be read as one."""
        return None

    def check_table(self, table: Table) -> None:
        """Raises `Refusal` if the headers that were found leave something in doubt."""

    @abstractmethod
    def columns(self) -> list[Column]: ...

    @abstractmethod
    def convert(self, row: Row) -> T:
        """Raises `Refusal` for a row that makes no sense."""

    @abstractmethod
    def store(self, items: Sequence[T]) -> Sequence[Outcome[Any]]:
        """One outcome for each item, in a number of queries that does not grow with them."""

    def finish(self) -> list[str]:
        """Do what has to wait for the last row, and return anything that the user should know."""
        return []


def one_of(names: Iterable[str], what: str, synonyms: Mapping[str, str] | None = None) -> Callable[[str], str]:
    """A parser for a column that names something."""
    known = [str(name) for name in names]
    return lambda text: (synonyms or {}).get(text.casefold()) or match_name(text, known, what)
