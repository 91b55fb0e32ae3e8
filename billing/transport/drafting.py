"""Working out a month's settlement. Nothing is stored here."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from operator import attrgetter

from billing.bills.operations.charges import flat_line
from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from billing.transport import balancing
from billing.transport.balancing import Charge, Flow, GasDay, Notice, shared
from billing.transport.models.days import IndexPrice, PoolDay
from billing.transport.models.months import Settlement, SupplierStatement
from billing.transport.models.suppliers import Supplier
from billing.transport.pools import Use, days_of, members_in, mismatches, spans, use_in
from billing.transport.remitting import collected
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.vocabulary import Kind, Per
from tariffs.worksheets import balancing as worksheets
from tariffs.worksheets.base import Working
from utilitybo.batches import grouped
from utilitybo.db import sum_of
from utilitybo.errors import counted
from utilitybo.money import ZERO, cents, dollars, half_up, percent, plain, total
from utilitybo.periods import DAY, Period, add_months

_PENALTIES = ("flow_order", "non_performance")


@dataclass
class SupplierMonth:
    supplier: Supplier
    uses: list[Use]
    flows: dict[date, Flow] = field(default_factory=dict)
    daily: list[Charge] = field(default_factory=list)
    # Each with the ledger account that it is credited to.
    lines: list[tuple[rating.Line, str]] = field(default_factory=list)
    sheet: Working = field(default_factory=Working)
    remitted: Decimal = ZERO
    uncollectible: Decimal = ZERO
    # What last month's bills have since added to its estimated use.
    true_up: Decimal = ZERO

    @property
    def consumed(self) -> Decimal:
        return max(total(use.therms for use in self.uses) + self.true_up, ZERO)

    @property
    def received(self) -> Decimal:
        return total(flow.received for flow in self.flows.values())

    @property
    def customers(self) -> int:
        return len({use.member.account.pk for use in self.uses})


def unauthorized_price(book: rating.Book, price: IndexPrice) -> Decimal:
    given = worksheets.Unauthorized.model_construct(
        therms=Decimal(1),
        index_price=price.index_price,
        transport=price.transport,
        overrun_penalty=price.overrun_penalty,
    )
    return half_up(Decimal(worksheets.unauthorized_use(book, given).results["price"]), 6)


class MonthDraft:
    """`missing` names all that holds it. If there is none, `suppliers` and `transfers` are ready to post."""

    def __init__(self, utility: Utility, month: Period) -> None:
        self.utility, self.month, self.book, self.rules = utility, month, load_book(utility), utility.rules.transport
        self.within = {"day__range": (month.start, month.last_day)}
        self.account = GL.BALANCING if self.rules.balancing_account else GL.GAS_COSTS
        self.missing = list(mismatches(utility, month))
        self.stated = SupplierStatement.objects.filter(
            settlement__utility=utility, settlement__status=Settlement.Status.SETTLED
        )
        self.transfers: list[Transfer] = []
        self.prices = utility.month_prices.filter(month=month.start).first()
        uses = grouped(use_in(members_in(utility, month), month, self.book), lambda use: use.member.pool.supplier_id)
        active = utility.suppliers.filter(account__starts__lt=month.end).exclude(account__ends__lte=month.start)
        self.suppliers = [
            SupplierMonth(each, uses[each.pk]) for each in active.select_related("account").order_by("id")
        ]
        self.notices = utility.declarations.filter(withdrawn=False, **self.within)
        for each in self.suppliers:
            self._gather(each)
        self._true_up()
        self._charge_days()
        for each in self.suppliers:
            try:
                for step in (self._fees, self._cash_out, self._supply, self._off_system, self._remit):
                    step(each)
            except rating.CannotPrice as refusal:
                self.missing.append(str(refusal))
        self._pass_on()
        self.missing = list(dict.fromkeys(self.missing))

    def _add(
        self, to: SupplierMonth, code: str, words: str, amount: Decimal, credited: str = "", source: str = ""
    ) -> None:
        if amount:
            kind = Kind.SERVICE if credited else Kind.FUEL
            to.lines.append(
                (flat_line(code, words, amount, source or self.rules.source, kind), credited or self.account)
            )

    def _rate(self, schedule: str, therms: Decimal = ZERO, day: date | None = None, **terms: Decimal) -> rating.Priced:
        closing = day or self.month.end
        period = Period(closing - DAY * self.book.rules.billing.month_days, closing)
        return rating.rate(self.book, rating.Service(schedule, period, therms, terms=terms))

    def _gather(self, to: SupplierMonth) -> None:
        account, kept = to.supplier.account, 1 - (self.prices.shrinkage if self.prices else ZERO)
        if (account.billed_through or account.starts) < self.month.start:
            self.missing.append(f"{to.supplier} has an earlier month to settle first.")
        self.missing += [use.missing for use in to.uses if use.missing]
        rows = grouped(PoolDay.objects.filter(pool__supplier=to.supplier, **self.within), attrgetter("pool_id"))
        by_pool = grouped(to.uses, lambda use: use.member.pool.pk)
        needed = ["delivered", *["nominated"] * (self.rules.nomination_tolerance is not None)]
        for pool in to.supplier.pools.all():
            served = {day for period in {use.member.period for use in by_pool[pool.pk]} for day in days_of(period)}
            for name in needed:
                if lacking := served - {row.day for row in rows[pool.pk] if getattr(row, name) is not None}:
                    self.missing.append(f"{pool} has nothing {name} for {spans(list(lacking))}. Enter 0 for none.")
            for row in rows[pool.pk]:
                flow = to.flows.setdefault(row.day, Flow())
                flow.nominated, flow.delivered = (
                    flow.nominated + (row.nominated or ZERO),
                    flow.delivered + (row.delivered or ZERO),
                )
                flow.received += cents((row.delivered or ZERO) * kept) + row.supplied
        for use in to.uses:
            for day, therms in use.daily.items():
                to.flows.setdefault(day, Flow()).consumed += therms

    def _followed(self, to: SupplierMonth) -> SupplierStatement | None:
        """This month's statement, if a later month has built on it. What that month trued up must then stand."""
        own = self.stated.filter(supplier=to.supplier)
        return (
            own.filter(settlement__month=self.month.start).first()
            if own.filter(settlement__month__gt=self.month.start)
            else None
        )

    def _true_up(self) -> None:
        last = Period.month_of(self.month.start - DAY)
        before = {each.supplier_id: each for each in self.stated.filter(settlement__month=last.start)}
        uses = use_in(members_in(self.utility, last), last, self.book) if before else []
        known = grouped((use for use in uses if not use.member.read_daily), lambda use: use.member.pool.supplier_id)
        for to in self.suppliers:
            if old := self._followed(to):
                counted_then = old.therms_by_account
                for use in (use for use in to.uses if not use.member.read_daily):
                    use.therms = counted_then.pop(use.member.account.pk, ZERO)
            if old := before.get(to.supplier.pk):
                now, counted_then = known[to.supplier.pk], old.therms_by_account
                accounts = {use.member.account.pk for use in now}
                to.true_up = total(use.therms for use in now) - total(counted_then.get(pk, ZERO) for pk in accounts)
                if to.true_up:
                    to.sheet.figure(
                        "Therms trued up", to.true_up, f"{last.start:%B} as now billed, less as it was settled"
                    )

    def _charge_days(self) -> None:
        if self.missing:
            return  # Days with gaps would ask for prices that no one needs.
        indexes, unpriced = {each.day: each for each in self.utility.index_prices.filter(**self.within)}, set()

        def price(day: date) -> Decimal:
            if day not in indexes:
                unpriced.add(day)
            return unauthorized_price(self.book, indexes[day]) if day in indexes else ZERO

        columns = ("day", "kind", "supplier", "tolerance", "pipeline_penalty", "cost")
        notices = grouped(map(Notice._make, self.notices.order_by("id").values_list(*columns)), attrgetter("day"))
        by_id = {each.supplier.pk: each for each in self.suppliers}
        for day in days_of(self.month):
            flows = {pk: each.flows[day] for pk, each in by_id.items() if day in each.flows}
            for charge in GasDay(self.book.rules, self.book, day, flows, notices[day], price).charges():
                by_id[charge.supplier].daily.append(charge)
        self.missing += [f"There is no index price for {spans(list(unpriced))}."] * bool(unpriced)
        for each in self.suppliers:
            for code, charges in grouped(each.daily, attrgetter("code")).items():
                amounts = (each.sheet.dollars(f"{balancing.NAMES[code]}, {c.day}", c.amount, c.how) for c in charges)
                self._add(each, code, f"{balancing.NAMES[code]}, {counted(len(charges), 'day')}", total(amounts))

    def _fees(self, to: SupplierMonth) -> None:
        if self.rules.customers_term and to.customers:
            priced = self._rate(self.rules.schedule, ZERO, None, **{self.rules.customers_term: Decimal(to.customers)})
            counting = {
                code for code, each in self.book.elements.items() if each.quantity_term == self.rules.customers_term
            }
            to.lines += [(line, GL.TRANSPORTATION) for line in priced.lines if line.code in counting]
        fee = to.supplier.administration_fee
        words = f"Account administration, {counted(to.customers, 'customer')} at {dollars(fee)}"
        self._add(to, "administration", words, fee * to.customers, GL.OTHER_REVENUE)

    def _cash_out(self, to: SupplierMonth) -> None:
        if not (to.flows or to.true_up):
            return
        if self.prices is None:
            raise rating.CannotPrice(f"{self.month.start:%B %Y} has no cash-out prices.")
        if self.prices.shrinkage:
            to.sheet.steps.append(["Shrinkage", "Kept from each day's delivery", percent(self.prices.shrinkage)])
        under = self.prices.under_price
        if self.rules.under_floor_schedule and to.consumed > to.received:
            lines = self._rate(self.rules.under_floor_schedule, Decimal(1), self.month.last_day).lines
            sales = total(line.rate for line in lines if line.unit == Per.THERM)
            how = (
                f"The higher of {dollars(under, 5)} on the spot market and {dollars(sales, 5)} on "
                f"{self.rules.under_floor_schedule}"
            )
            under = to.sheet.figure("Price of an under-delivery", max(under, sales), how)
        given = worksheets.Cashout.model_construct(
            delivered=to.received, consumed=to.consumed, under_price=under, over_price=self.prices.over_price
        )
        worked, off = worksheets.cashout(self.book, given), to.received - to.consumed
        to.sheet.steps += worked.steps
        words = f"Cash-out of {plain(abs(off), grouped=True)} therms {'over' if off > 0 else 'under'}-delivered"
        self._add(to, "cashout", words, Decimal(worked.results["amount"]))

    def _supply(self, to: SupplierMonth) -> None:
        rules, supplied = (
            self.book.rules.shipper_sales,
            PoolDay.objects.filter(pool__supplier=to.supplier, supplied__gt=0),
        )
        if not (rows := list(supplied.filter(**self.within).order_by("day"))):
            return
        year_starts = add_months(self.month.start, -((self.month.start.month - rules.supply_year_month) % 12))
        same_year = self.stated.filter(
            supplier=to.supplier, settlement__month__range=(year_starts, add_months(year_starts, 11))
        )
        annual = [code for code, each in self.book.elements.items() if each.quantity_term == "supply_years"]
        first = not same_year.exclude(settlement__month=self.month.start).filter(charges__code__in=annual).exists()
        counts = {"supply_years": Decimal(first), "supply_days": Decimal(len({row.day for row in rows}))}
        fees = self._rate(rules.supply_schedule, ZERO, None, commodity_rate=ZERO, **counts).lines
        to.lines += [(line, GL.OTHER_REVENUE) for line in fees if line.amount]
        gas_cost, by_price = self.book.elements[self.book.rules.pga.factor], defaultdict[Decimal, Decimal](Decimal)
        for row in rows:
            if (pga := gas_cost.value_on(row.day)) is None:
                raise rating.CannotPrice(f"{gas_cost.code} has no value on {row.day}.")
            by_price[max(pga.value, row.supply_cost + rules.supply_markup)] += row.supplied
        for price, therms in by_price.items():
            lines = self._rate(rules.supply_schedule, therms, None, commodity_rate=price).lines
            to.lines += [(replace(line, confidential=False), GL.RESALE) for line in lines if line.amount]

    def _off_system(self, to: SupplierMonth) -> None:
        rules = self.book.rules.shipper_sales
        for sale in to.supplier.purchases.filter(withdrawn=False, **self.within).order_by("day", "id"):
            for line in self._rate(rules.off_system_schedule, sale.therms, sale.day, commodity_rate=sale.price).lines:
                dated = replace(line, description=f"{line.description}, {sale.day}")
                to.lines.append((dated, GL.RESALE if line.kind == Kind.FUEL else GL.GAS_COSTS))
            net = cents(sale.therms * sale.price) - cents(sale.therms * sale.cost)
            self.transfers.append(Transfer(GL.RESALE, GL.GAS_COSTS, cents(net * rules.off_system_share)))

    def _remit(self, to: SupplierMonth) -> None:
        if to.supplier.kind != Supplier.Kind.POOL_MANAGER:
            return
        if old := self._followed(to):
            to.lines += [
                (each.as_line, each.ledger_account)
                for each in old.charges.filter(ledger_account=GL.PAYABLE).order_by("id")
            ]
            to.remitted, to.uncollectible = old.remitted, old.uncollectible
            self.transfers.append(Transfer(GL.PAYABLE, GL.UNCOLLECTIBLE, to.uncollectible))
            return
        before, now = collected(to.supplier, [self.month.start - DAY, self.month.last_day])
        earlier = to.supplier.statements.filter(
            settlement__status=Settlement.Status.SETTLED, settlement__month__lt=self.month.start
        )
        sent = earlier.aggregate(paid=sum_of("remitted"), lost=sum_of("uncollectible"))
        to.sheet.dollars("Its gas billed so far", now.billed)
        to.sheet.dollars("Of which written off", now.written_off)
        to.sheet.dollars("Of which still unpaid", now.billed - now.paid - now.written_off)
        month = to.sheet.dollars(
            "Paid this month", now.paid - before.paid, "After taxes, and before the utility's charges"
        )
        true_up = to.sheet.dollars(
            "True-up",
            before.paid - sent["paid"],
            f"{dollars(before.paid)} paid before, less {dollars(sent['paid'])} remitted",
        )
        self._add(to, "remittance", "Paid by customers for your gas", -month, GL.PAYABLE)
        self._add(to, "true_up", "True-up of earlier months", -true_up, GL.PAYABLE)
        to.remitted, to.uncollectible = month + true_up, now.written_off - sent["lost"]
        self.transfers.append(Transfer(GL.PAYABLE, GL.UNCOLLECTIBLE, to.uncollectible))

    def _pass_on(self) -> None:
        """Charge on what the pipelines billed. With a balancing account, share out all that is left in it too."""
        by_id = {each.supplier.pk: each for each in self.suppliers}
        weights = {pk: each.consumed for pk, each in by_id.items() if each.flows}
        costs = self.notices.aggregate(sum=sum_of("cost"))["sum"]
        for charge in self.utility.pipeline_charges.filter(withdrawn=False, **self.within).order_by("id"):
            costs += charge.amount
            if charge.supplier_id in by_id:
                self._add(by_id[charge.supplier_id], "pipeline", charge.description, charge.amount)
            elif not self.rules.balancing_account:
                for pk, share in shared(charge.amount, weights).items():
                    self._add(by_id[pk], "pipeline", f"{charge.description}, its part by use", share)
        self.transfers.append(Transfer(self.account, GL.PAYABLE, costs))
        if not self.rules.balancing_account:
            return
        left = costs - total(
            line.amount for each in self.suppliers for line, credited in each.lines if credited == self.account
        )
        self.missing += [f"No supplier has customers, so {dollars(left)} cannot be shared out."] * bool(
            left and not weights
        )
        # A penalty does not go back to whoever paid it, while there is anyone else.
        blameless = {pk: used for pk, used in weights.items() if not any(c.code in _PENALTIES for c in by_id[pk].daily)}
        sharing = blameless if left < 0 and blameless else weights
        for pk, share in shared(left, sharing).items():
            how = (
                f"{dollars(left)} × {plain(weights[pk], grouped=True)} ÷ "
                f"{plain(total(sharing.values()), grouped=True)} therms"
            )
            self._add(
                by_id[pk],
                "balancing_account",
                "Operational balancing account",
                by_id[pk].sheet.dollars("Balancing account", share, how),
            )
