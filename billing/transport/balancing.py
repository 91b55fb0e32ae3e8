"""A month's balancing charges for all suppliers at once. Pure: no database and no clock."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from tariffs.rating import Book
from tariffs.rules import Rules
from tariffs.vocabulary import THERMS_PER_DEKATHERM
from tariffs.worksheets import balancing as worksheets
from utilitybo.money import ZERO, cents, dollars, percent, plain, share_out, total


class Declared(StrEnum):
    DAILY_BALANCING = "daily_balancing"
    # As above, and under-deliveries past the narrowed tolerance are unauthorized use.
    STRICT_BALANCING = "strict_balancing"
    OVER_DELIVERY_FREE = "over_delivery_free"
    STRICT_NOMINATIONS = "strict_nominations"
    # Force majeure, an agreed change, or no harm done: there is no nomination penalty.
    EXCUSED = "excused"
    FLOW_ORDER = "flow_order"
    ALERT_DAY = "alert_day"
    NON_PERFORMANCE = "non_performance"


class Notice(NamedTuple):
    day: date
    kind: str
    # None: every supplier.
    supplier: int | None
    tolerance: Decimal
    pipeline_penalty: Decimal
    cost: Decimal


@dataclass
class Flow:
    """One supplier's therms on one day."""

    nominated: Decimal = ZERO
    delivered: Decimal = ZERO
    # After shrinkage, and with what the utility sold it.
    received: Decimal = ZERO
    consumed: Decimal = ZERO

    def outside(self, tolerance: Decimal) -> Decimal:
        return max(abs(self.received - self.consumed) - self.consumed * tolerance, ZERO)


class Charge(NamedTuple):
    supplier: int
    day: date
    code: str
    amount: Decimal
    how: str


NOMINATION_PENALTY = "nomination_penalty"
NAMES = {
    NOMINATION_PENALTY: "Nomination penalties",
    "daily_imbalance": "Daily imbalance charges",
    "flow_order": "Flow order penalties",
    "alert_day": "Alert day charges",
    "non_performance": "Non-performance",
}


@dataclass(frozen=True)
class GasDay:
    rules: Rules
    book: Book
    day: date
    flows: Mapping[int, Flow]
    notices: Sequence[Notice]
    # The price of a therm of unauthorized use. It is asked for only when it is needed.
    price: Callable[[date], Decimal]

    def declared(self, supplier: int, *kinds: Declared) -> bool:
        return any(each.kind in kinds and each.supplier in (None, supplier) for each in self.notices)

    def charges(self) -> Iterator[Charge]:
        for supplier, code, amount, how in (*self._nominations(), *self._imbalances(), *self._orders()):
            if cents(amount):
                yield Charge(supplier, self.day, code, cents(amount), how)

    def _nominations(self) -> Iterator[tuple[int, str, Decimal, str]]:
        rules = self.rules.transport
        for pk, flow in self.flows.items():
            if rules.nomination_tolerance is not None and not self.declared(pk, Declared.EXCUSED):
                strict = self.declared(pk, Declared.STRICT_NOMINATIONS)
                tolerance = rules.narrowed_tolerance if strict else rules.nomination_tolerance
                if (beyond := abs(flow.delivered - flow.nominated) - flow.nominated * tolerance) > 0:
                    how = (
                        f"{plain(beyond)} therms beyond {percent(tolerance)} × {dollars(price := self.price(self.day))}"
                    )
                    yield pk, NOMINATION_PENALTY, beyond * price, how

    def _alone(self, received: Decimal, consumed: Decimal, *, strict: bool) -> Decimal:
        beyond = consumed - received * (1 + self.rules.transport.narrowed_tolerance)
        if strict and beyond > 0:
            return cents(beyond * self.price(self.day))
        given = worksheets.Imbalance.model_construct(delivered=received, consumed=consumed)
        return Decimal(worksheets.daily_imbalance(self.book, given).results["amount"])

    def _imbalances(self) -> Iterator[tuple[int, str, Decimal, str]]:
        """The day is netted over all suppliers. Those on its wrong side share its charge, none above its own alone."""
        balanced = [pk for pk in self.flows if self.declared(pk, Declared.DAILY_BALANCING, Declared.STRICT_BALANCING)]
        received, consumed = (
            total(getattr(flow, name) for flow in self.flows.values()) for name in ("received", "consumed")
        )
        side = 1 if consumed > received else -1
        causes = {pk: off for pk, flow in self.flows.items() if (off := side * (flow.consumed - flow.received)) > 0}
        for place, pk in enumerate(causes):
            if pk in balanced and not (side < 0 and self.declared(pk, Declared.OVER_DELIVERY_FREE)):
                strict, flow = self.declared(pk, Declared.STRICT_BALANCING), self.flows[pk]
                share = share_out(self._alone(received, consumed, strict=strict), list(causes.values()))[place]
                alone = self._alone(flow.received, flow.consumed, strict=strict)
                how = (
                    f"{plain(causes[pk])} therms {'under' if side > 0 else 'over'}: the lower of {dollars(alone)} "
                    f"alone and {dollars(share)} pooled"
                )
                yield pk, "daily_imbalance", min(share, alone), how

    def _orders(self) -> Iterator[tuple[int, str, Decimal, str]]:
        rules = self.rules.transport
        for notice in self.notices:
            flows = {pk: flow for pk, flow in self.flows.items() if notice.supplier in (None, pk)}
            outside = {pk: beyond for pk, flow in flows.items() if (beyond := flow.outside(notice.tolerance))}
            if notice.kind == Declared.FLOW_ORDER:
                price = notice.pipeline_penalty * (rules.flow_order_multiple or ZERO)
                for pk, beyond in outside.items():
                    yield (
                        pk,
                        "flow_order",
                        beyond * price,
                        f"{plain(beyond)} therms beyond {percent(notice.tolerance)} × {dollars(price)}",
                    )
            elif notice.kind == Declared.ALERT_DAY:
                weights = outside or {pk: flow.consumed for pk, flow in flows.items()}
                by = f"therms beyond {percent(notice.tolerance)}" if outside else "use"
                for pk, share in shared(notice.cost, weights).items():
                    yield pk, "alert_day", share, f"Its part of the pipeline's {dollars(notice.cost)}, by {by}"
            elif notice.kind == Declared.NON_PERFORMANCE:
                for pk, flow in flows.items():
                    short, price = (
                        max(flow.consumed - flow.received, ZERO) / THERMS_PER_DEKATHERM,
                        rules.non_performance or ZERO,
                    )
                    how = f"{plain(short)} Dth × {dollars(price)}, and {dollars(notice.cost)} of costs"
                    yield pk, "non_performance", short * price + notice.cost, how


def shared(whole: Decimal, weights: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """Exactly to the cent; equally, if no weight says otherwise."""
    by = list(weights.values()) if any(weights.values()) else [Decimal(1)] * len(weights)
    return dict(zip(weights, share_out(whole, by), strict=True)) if weights else {}


def in_order(amount: Decimal, tiers: Iterable[Mapping[int, Decimal]]) -> dict[int, Decimal]:
    """Meet each tier's needs in turn, and the one that runs out pro rata."""
    given: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for needs in tiers:
        part = min(amount, total(needs.values()))
        for pk, share in shared(part, needs).items():
            given[pk] += share
        amount -= part
    return given
