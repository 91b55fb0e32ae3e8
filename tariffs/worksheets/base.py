from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationError

from tariffs.rating import Book
from tariffs.rules import Section, Strict
from utilitybo import money
from utilitybo.errors import Refusal, listed, suggest
from utilitybo.tables import values


def _parsed(parse: Callable[[str], Any]) -> BeforeValidator:
    def validate(given: Any) -> Any:
        try:
            return parse(given) if isinstance(given, str) else given
        except Refusal as refusal:
            raise ValueError(str(refusal).removesuffix(".")) from refusal

    return BeforeValidator(validate)


def _at_most_one(given: Any) -> Any:
    if isinstance(given, Decimal) and given > 1:
        raise ValueError(f"it is a fraction: write {money.plain(given)}% as {money.plain(given / 100)}")
    return given


Signed = Annotated[Decimal, Field(decimal_places=10), _parsed(values.parse_decimal)]
Unsigned = Annotated[Signed, Field(ge=0)]
Divisor = Annotated[Signed, Field(ge=1)]
Fraction = Annotated[Decimal, Field(ge=0), BeforeValidator(_at_most_one), _parsed(values.parse_decimal)]
Day = Annotated[date, _parsed(values.parse_iso_date)]
Series = Annotated[tuple[Signed, ...], Field(max_length=120), _parsed(lambda text: text.split(","))]


class Inputs(Strict):
    """A worksheet's inputs. Each field's title is its label, and its description its help."""


@dataclass
class Working:
    """A calculation's named results, and how each was reached."""

    results: dict[str, Decimal | bool] = field(default_factory=dict)
    # [label, how, figure]
    steps: list[list[str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def dollars(self, label: str, value: Decimal, how: str = "") -> Decimal:
        """Show a step to the cent, and hand its exact value on."""
        self.steps.append([label, how, money.dollars(money.cents(value))])
        return value

    def figure(self, label: str, value: Decimal, how: str = "", places: int = 6) -> Decimal:
        self.steps.append([label, how, money.plain(money.half_up(value, places), grouped=True)])
        return value

    def factor(self, value: Decimal, how: str, places: int = 5) -> "Working":
        self.results["factor"] = factor = money.half_up(value, places)
        self.steps.append(["Factor", how, money.dollars(factor, places)])
        return self

    def keep(self, **amounts: Decimal) -> "Working":
        self.results |= {name: money.cents(amount) for name, amount in amounts.items()}
        return self


@dataclass(frozen=True)
class Worksheet:
    title: str
    # The section of a tariff's rules that it draws on.
    section: str
    inputs: type[Inputs]
    calculate: Callable[[Book, Any], Working]

    def rules(self, book: Book) -> Any:
        section: Section = getattr(book.rules, self.section)
        if not section.in_use:
            raise Refusal(f"The tariff of {book.utility} has no rules for {self.section}, so it has no such worksheet.")
        return section

    def read(self, given: Mapping[str, Any]) -> Any:
        """Raises `Refusal`, naming each input that is unknown, missing or wrong."""
        try:
            return self.inputs.model_validate(given)
        except ValidationError as error:
            missing, said = [], []
            for each in error.errors():
                name = str(each["loc"][0]) if each["loc"] else ""
                if each["type"] == "missing":
                    missing.append(name)
                elif each["type"] == "extra_forbidden":
                    said.append(f"There is no input {name}. {suggest(name, self.inputs.model_fields)}")
                else:
                    said.append(f"{name}: {each['msg'].removeprefix('Value error, ').replace('Input ', 'it ')}.")
            raise Refusal(
                " ".join([*said, *([f"The worksheet needs {listed(missing)}."] if missing else [])])
            ) from error


def needed(value: Any, name: str, otherwise: str) -> Any:
    """An input that the bills can supply."""
    if value is None:
        raise Refusal(f"Give {name}, or give {otherwise} to take it from the bills.")
    return value


def monthly_interest(opening: Decimal, change: Decimal, annual_rate: Decimal) -> Decimal:
    """A month's interest on the average of its opening and closing balances."""
    return money.cents((opening + change / 2) * annual_rate / 12)
