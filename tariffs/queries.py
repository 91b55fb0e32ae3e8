from collections import defaultdict
from collections.abc import Callable, Sequence
from decimal import Decimal
from inspect import get_annotations
from typing import Any, TypeVar

from django.db.models import Model

from tariffs import rating
from tariffs.models import Rate, RateElement, Schedule, Utility
from tariffs.vocabulary import Group, Kind, Per
from utilitybo.batches import grouped
from utilitybo.errors import Refusal, suggest

T = TypeVar("T")


def find_utility(code: str) -> Utility:
    if utility := Utility.objects.filter(code__iexact=code).first():
        return utility
    known = list(Utility.objects.values_list("code", flat=True))
    raise Refusal(f"There is no utility {code}. {suggest(code, known) if known else 'Load one with load_tariff.'}")


def lock_tariff(utility: Utility) -> None:
    """Make changes to one utility's tariff wait for each other."""
    Utility.objects.select_for_update(no_key=True).get(pk=utility.pk)


def value_before(rates: Sequence[Rate]) -> list[Rate | None]:
    """For each value, the one that it follows or replaces."""
    billed = Rate.objects.filter(element__in={rate.element_id for rate in rates}, change__status="approved")
    by_element = grouped(billed.order_by("starts", "id"), lambda rate: rate.element_id)

    def before(rate: Rate) -> Rate | None:
        earlier = [
            old
            for old in by_element[rate.element_id]
            if (old.starts, old.pk) < (rate.starts, rate.pk)
            and (old.starts, old.change_id) != (rate.starts, rate.change_id)
            and old.schedule_id in (None, rate.schedule_id)
            and old.customer_class in ("", rate.customer_class)
        ]
        return earlier[-1] if earlier else None

    return [before(rate) for rate in rates]


def load_book(utility: Utility) -> rating.Book:
    """The utility's approved tariff, in a fixed number of queries."""
    values: dict[int, dict[tuple[str, str], list[rating.DatedValue]]] = defaultdict(lambda: defaultdict(list))
    rates = Rate.objects.filter(element__utility=utility, status=Rate.Status.APPROVED).order_by("-starts")
    for element_id, schedule, customer_class, *value in rates.values_list(
        "element_id", "schedule__code", "customer_class", "value", "starts", "ends", "source"
    ):
        values[element_id][schedule or "", customer_class].append(rating.DatedValue(*value))  # type: ignore[arg-type]

    elements = {
        row.pk: _frozen(
            row,
            rating.Element,
            group=Group(row.group),
            kind=Kind(row.kind),
            per=Per(row.per),
            jurisdiction=row.jurisdiction.code if row.jurisdiction else "",
            steps=tuple((step["through_month"], Decimal(step["discount"])) for step in row.steps),
            values={key: tuple(dated) for key, dated in values[row.pk].items()},
        )
        for row in RateElement.objects.filter(utility=utility).select_related("jurisdiction")
    }
    links = set(
        Schedule.elements.through.objects.filter(schedule__utility=utility).values_list("schedule_id", "rateelement_id")
    )
    schedules = {
        row.code: _frozen(
            row, rating.Schedule, elements=tuple(e for pk, e in elements.items() if (row.pk, pk) in links)
        )
        for row in Schedule.objects.filter(utility=utility)
    }
    return rating.Book(
        utility=utility.code,
        rules=utility.rules,
        terms=utility.terms,
        elements={element.code: element for element in elements.values()},
        schedules=schedules,
        jurisdictions={
            code: within or "" for code, within in utility.jurisdictions.values_list("code", "within__code")
        },
    )


def _frozen(row: Model, target: Callable[..., T], **given: Any) -> T:
    """A dataclass made from the row's columns of the same names, with lists as tuples."""
    columns = {field.attname for field in row._meta.concrete_fields} & get_annotations(target).keys()
    found = {name: getattr(row, name) for name in columns}
    return target(**{name: tuple(value) if isinstance(value, list) else value for name, value in found.items()} | given)


def offers_spanish() -> bool:
    return Utility.objects.filter(spanish=True).exists()
