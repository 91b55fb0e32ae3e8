"""A gas day's balancing charges, for all suppliers at once. Pure: no database and no clock."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from tariffs.rating import Book
from tariffs.rules import Rules
from tariffs.vocabulary import THERMS_PER_DEKATHERM
from tariffs.worksheets import balancing as worksheets
from utilitybo.money import ZERO, cents, dollars, percent, plain, share_out, total

# The codes of the charges' lines on a supplier's bill, and their names there.
NOMINATION_PENALTY = "nomination_penalty"
DAILY_IMBALANCE = "daily_imbalance"
FLOW_ORDER_PENALTY = "flow_order"
ALERT_DAY_CHARGE = "alert_day"
NON_PERFORMANCE_PENALTY = "non_performance"
CHARGE_NAMES = {
    NOMINATION_PENALTY: "Nomination penalties",
    DAILY_IMBALANCE: "Daily imbalance charges",
    FLOW_ORDER_PENALTY: "Flow order penalties",
    ALERT_DAY_CHARGE: "Alert day charges",
    NON_PERFORMANCE_PENALTY: "Non-performance",
}


class Declared(StrEnum):
    """What the utility can declare a gas day to be."""

    # The day's own imbalance is charged for, and not only the month's.
    DAILY_BALANCING = "daily_balancing"
    # As above, and under-deliveries past the narrowed tolerance are unauthorized use.
    STRICT_BALANCING = "strict_balancing"
    # An over-delivery bears no daily imbalance charge.
    OVER_DELIVERY_FREE = "over_delivery_free"
    # Deliveries must be within the narrowed tolerance of their nominations.
    STRICT_NOMINATIONS = "strict_nominations"
    # Force majeure, an agreed change, or no harm done: there is no nomination penalty.
    EXCUSED = "excused"
    # An imbalance past the order's tolerance costs a multiple of the pipeline's penalty.
    FLOW_ORDER = "flow_order"
    # What the pipeline charged for the day is passed on.
    ALERT_DAY = "alert_day"
    # One supplier failed to deliver.
    NON_PERFORMANCE = "non_performance"


@dataclass(frozen=True)
class Notice:
    """A declared day, as the arithmetic sees it."""

    day: date
    kind: str
    # None: every supplier.
    supplier: int | None
    tolerance: Decimal
    pipeline_penalty: Decimal
    cost: Decimal

    def applies_to(self, supplier_id: int) -> bool:
        return self.supplier is None or self.supplier == supplier_id


@dataclass
class Flow:
    """One supplier's therms on one day."""

    nominated: Decimal = ZERO
    delivered: Decimal = ZERO
    # After shrinkage, and with what the utility sold it.
    received: Decimal = ZERO
    consumed: Decimal = ZERO

    @property
    def shortfall(self) -> Decimal:
        """It is negative for an over-delivery."""
        return self.consumed - self.received

    def therms_beyond(self, tolerance: Decimal) -> Decimal:
        """The part of its imbalance, over or under, that is more than this share of what was consumed."""
        return max(abs(self.shortfall) - self.consumed * tolerance, ZERO)


@dataclass(frozen=True)
class Charge:
    """What one supplier owes under one rule, for one day."""

    supplier: int
    day: date
    code: str
    amount: Decimal
    # How it was worked out, for the statement.
    how: str


@dataclass(frozen=True)
class GasDay:
    rules: Rules
    book: Book
    day: date
    # By supplier id.
    flows: Mapping[int, Flow]
    notices: Sequence[Notice]
    # The price of a therm of unauthorized use. It is asked for only when it is needed, as most days have none.
    price: Callable[[date], Decimal]

    def charges(self) -> list[Charge]:
        """Every supplier's charges for the day."""
        charges = [*self._nomination_penalties(), *self._daily_imbalance_charges()]
        for notice in self.notices:
            if notice.kind == Declared.FLOW_ORDER:
                charges += self._flow_order_penalties(notice)
            elif notice.kind == Declared.ALERT_DAY:
                charges += self._alert_day_charges(notice)
            elif notice.kind == Declared.NON_PERFORMANCE:
                charges += self._non_performance_penalties(notice)
        return [charge for charge in charges if charge.amount]

    def _is_declared(self, kind: Declared, supplier_id: int) -> bool:
        return any(notice.kind == kind and notice.applies_to(supplier_id) for notice in self.notices)

    def _charge(self, supplier_id: int, code: str, amount: Decimal, how: str) -> Charge:
        return Charge(supplier=supplier_id, day=self.day, code=code, amount=cents(amount), how=how)

    def _nomination_penalties(self) -> Iterator[Charge]:
        """A delivery that misses its nomination by more than the tolerance is priced as unauthorized use."""
        rules = self.rules.transport
        if rules.nomination_tolerance is None:
            return
        for supplier_id, flow in self.flows.items():
            if self._is_declared(Declared.EXCUSED, supplier_id):
                continue
            tolerance = rules.nomination_tolerance
            if self._is_declared(Declared.STRICT_NOMINATIONS, supplier_id):
                tolerance = rules.narrowed_tolerance
            therms = abs(flow.delivered - flow.nominated) - flow.nominated * tolerance
            if therms > 0:
                price = self.price(self.day)
                how = f"{plain(therms)} therms beyond {percent(tolerance)} × {dollars(price)}"
                yield self._charge(supplier_id, NOMINATION_PENALTY, therms * price, how)

    def _daily_imbalance_charges(self) -> Iterator[Charge]:
        """The day is netted over all suppliers, and those who are out the same way as the net share its charge.

        None pays more than it would alone.
        """
        net = Flow(
            received=total(flow.received for flow in self.flows.values()),
            consumed=total(flow.consumed for flow in self.flows.values()),
        )
        is_under = net.shortfall > 0
        imbalances = {}
        for supplier_id, flow in self.flows.items():
            therms = flow.shortfall if is_under else -flow.shortfall
            if therms > 0:
                imbalances[supplier_id] = therms

        for supplier_id, therms in imbalances.items():
            is_strict = self._is_declared(Declared.STRICT_BALANCING, supplier_id)
            if not (is_strict or self._is_declared(Declared.DAILY_BALANCING, supplier_id)):
                continue
            if not is_under and self._is_declared(Declared.OVER_DELIVERY_FREE, supplier_id):
                continue
            pooled = shared(self._price_imbalance(net, is_strict=is_strict), imbalances)[supplier_id]
            alone = self._price_imbalance(self.flows[supplier_id], is_strict=is_strict)
            direction = "under" if is_under else "over"
            how = (
                f"{plain(therms)} therms {direction}: the lower of {dollars(alone)} alone and {dollars(pooled)} pooled"
            )
            yield self._charge(supplier_id, DAILY_IMBALANCE, min(pooled, alone), how)

    def _price_imbalance(self, flow: Flow, *, is_strict: bool) -> Decimal:
        unauthorized_therms = flow.consumed - flow.received * (1 + self.rules.transport.narrowed_tolerance)
        if is_strict and unauthorized_therms > 0:
            return cents(unauthorized_therms * self.price(self.day))
        imbalance = worksheets.Imbalance.model_construct(delivered=flow.received, consumed=flow.consumed)
        return Decimal(worksheets.daily_imbalance(self.book, imbalance).results["amount"])

    def _flows_under(self, notice: Notice) -> dict[int, Flow]:
        return {supplier_id: flow for supplier_id, flow in self.flows.items() if notice.applies_to(supplier_id)}

    def _therms_beyond_tolerance(self, notice: Notice) -> dict[int, Decimal]:
        """By supplier id, for those who did not keep to a notice."""
        beyond = {}
        for supplier_id, flow in self._flows_under(notice).items():
            if therms := flow.therms_beyond(notice.tolerance):
                beyond[supplier_id] = therms
        return beyond

    def _flow_order_penalties(self, notice: Notice) -> Iterator[Charge]:
        price = notice.pipeline_penalty * (self.rules.transport.flow_order_multiple or ZERO)
        for supplier_id, therms in self._therms_beyond_tolerance(notice).items():
            how = f"{plain(therms)} therms beyond {percent(notice.tolerance)} × {dollars(price)}"
            yield self._charge(supplier_id, FLOW_ORDER_PENALTY, therms * price, how)

    def _alert_day_charges(self, notice: Notice) -> Iterator[Charge]:
        """Those beyond the tolerance share the pipeline's charge. If none was, all share it by use."""
        weights = self._therms_beyond_tolerance(notice)
        basis = f"therms beyond {percent(notice.tolerance)}"
        if not weights:
            weights = {supplier_id: flow.consumed for supplier_id, flow in self._flows_under(notice).items()}
            basis = "use"
        how = f"Its part of the pipeline's {dollars(notice.cost)}, by {basis}"
        for supplier_id, share in shared(notice.cost, weights).items():
            yield self._charge(supplier_id, ALERT_DAY_CHARGE, share, how)

    def _non_performance_penalties(self, notice: Notice) -> Iterator[Charge]:
        price = self.rules.transport.non_performance or ZERO
        for supplier_id, flow in self._flows_under(notice).items():
            dekatherms = max(flow.shortfall, ZERO) / THERMS_PER_DEKATHERM
            how = f"{plain(dekatherms)} Dth × {dollars(price)}, and {dollars(notice.cost)} of costs"
            yield self._charge(supplier_id, NON_PERFORMANCE_PENALTY, dekatherms * price + notice.cost, how)


def shared(whole: Decimal, weights: Mapping[int, Decimal]) -> dict[int, Decimal]:
    """Share out an amount by weight, exactly to the cent. If every weight is zero, the shares are equal."""
    if not weights:
        return {}
    if not any(weights.values()):
        weights = dict.fromkeys(weights, Decimal(1))
    shares = share_out(whole, list(weights.values()))
    return dict(zip(weights, shares, strict=True))


def in_order(amount: Decimal, tiers: Iterable[Mapping[int, Decimal]]) -> dict[int, Decimal]:
    """Meet each tier's needs in turn. The tier in which the amount runs out shares what is left pro rata."""
    shares: dict[int, Decimal] = defaultdict(lambda: ZERO)
    left = amount
    for needs in tiers:
        for_this_tier = min(left, total(needs.values()))
        for key, share in shared(for_this_tier, needs).items():
            shares[key] += share
        left -= for_this_tier
    return shares
