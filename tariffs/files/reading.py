"""From YAML text to a checked tariff, with errors that name their line."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from tariffs.files import checks
from tariffs.files.schema import FORMAT, TariffFile
from utilitybo.errors import Refusal, listed

BUNDLED = Path(__file__).resolve().parent.parent / "book"
MAX_BYTES = 5_000_000


class BadTariff(Refusal):
    pass


class ExactLoader(getattr(yaml, "CSafeLoader", yaml.SafeLoader)):  # type: ignore[misc]
    """YAML without its traps: figures are decimals, 010 is ten, and a repeated key is an error."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value if not getattr(node, "checked", False) else ():
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"{key.value} is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        node.checked = True  # type: ignore[attr-defined]  # Merging `<<` adds keys that may repeat.
        return super().construct_mapping(node, deep)

    def construct_figure(self, node: yaml.ScalarNode) -> Decimal | int | str:
        try:
            return int(node.value) if node.tag.endswith("int") else Decimal(node.value)
        except (InvalidOperation, ValueError):
            return str(node.value)


ExactLoader.add_constructor("tag:yaml.org,2002:float", ExactLoader.construct_figure)
ExactLoader.add_constructor("tag:yaml.org,2002:int", ExactLoader.construct_figure)
# Left as text, an impossible date reaches the schema, which can say where it is.
ExactLoader.add_constructor("tag:yaml.org,2002:timestamp", ExactLoader.construct_scalar)


@dataclass(frozen=True)
class Document:
    name: str
    text: str

    def refusal(self, problems: Iterable[checks.Problem]) -> BadTariff:
        root = yaml.compose(self.text, ExactLoader)
        lines = [f"{self.name}, line {_line_of(root, place)}: {describe(place, cause)}" for place, cause in problems]
        return BadTariff("\n".join(dict.fromkeys(lines)))

    def parse(self) -> TariffFile:
        try:
            data = yaml.load(self.text, ExactLoader)
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            where = f", line {mark.line + 1}" if mark else ""
            raise BadTariff(
                f"{self.name}{where}: this is not valid YAML: {getattr(error, 'problem', error)}."
            ) from error
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise BadTariff(f"{self.name}, line 1: a tariff file that this version can read has `format: {FORMAT}`.")
        try:
            tariff = TariffFile.model_validate(data)
        except ValidationError as error:
            raise self.refusal(shape_problems(error)) from error
        if found := list(checks.problems(tariff)):
            raise self.refusal(found)
        return tariff


def bundled_names() -> list[str]:
    return sorted(path.stem for path in BUNDLED.glob("*.yaml"))


def open_tariff(name_or_path: str) -> Document:
    path = BUNDLED / f"{name_or_path}.yaml" if name_or_path in bundled_names() else Path(name_or_path)
    try:
        with path.open("rb") as file:
            return decode_tariff(path.name, file.read(MAX_BYTES + 1))
    except OSError as error:
        raise BadTariff(
            f"{name_or_path} is neither a bundled tariff ({listed(bundled_names(), 'or')}) "
            f"nor a file that can be read: {error.strerror}."
        ) from error


def decode_tariff(name: str, content: bytes) -> Document:
    if len(content) > MAX_BYTES:
        raise BadTariff(f"{name} is larger than {MAX_BYTES // 10**6} MB, which no tariff is.")
    try:
        return Document(name, content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeError as error:
        raise BadTariff(f"{name} is not UTF-8 text. Save it as UTF-8.") from error


def shape_problems(error: ValidationError) -> list[checks.Problem]:
    found: dict[checks.Place, str] = {}
    for each in error.errors():
        # Union members and dictionary keys add markers of their own to the path.
        place = tuple(part for part in each["loc"] if not any(mark in str(part) for mark in ("[", "constrained-")))
        given = f' (it is "{each["input"]}")' if isinstance(each["input"], str | int | Decimal) else ""
        cause = {"extra_forbidden": "there is no such setting.", "missing": "it is missing."}.get(each["type"])
        message = each["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        found.setdefault(place, cause or f"{message}{given}.")
    return list(found.items())


def describe(place: checks.Place, cause: str) -> str:
    path = " > ".join(str(part + 1) if isinstance(part, int) else part for part in place)
    return f"{path}: {cause}" if path else cause


def _line_of(node: Any, place: checks.Place) -> int:
    line = node.start_mark.line
    for part in place:
        if isinstance(node, yaml.MappingNode):
            pair = next((pair for pair in node.value if pair[0].value == str(part)), None)
            if pair is None:
                break
            line, node = pair[0].start_mark.line, pair[1]
        elif isinstance(node, yaml.SequenceNode) and isinstance(part, int) and part < len(node.value):
            node = node.value[part]
            line = node.start_mark.line
    return int(line) + 1
