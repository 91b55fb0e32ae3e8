"""What the utility sells to a supplier: service for its customers, gas for its pools, and gas off the system."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from billing.ledger.chart import GL
from billing.ledger.operations import Transfer
from billing.transport.drafting.draft import MonthDraft, SupplierMonth
from billing.transport.models import PoolDay, Supplier
from tariffs import rating
from tariffs.vocabulary import Kind
from utilitybo.errors import counted
from utilitybo.money import ZERO, cents, dollars
from utilitybo.periods import add_months

# The terms by which a tariff's schedules price these sales.
COMMODITY_RATE = "commodity_rate"
SUPPLY_DAYS = "supply_days"
SUPPLY_YEARS = "supply_years"


def _codes_charged_by(book: rating.Book, term: str) -> list[str]:
    return [code for code, element in book.elements.items() if element.quantity_term == term]


def add_customer_fees(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """The tariff's charge for each customer served, and any administration fee in the supplier's own terms."""
    term = draft.rules.customers_term
    count = supplier_month.customer_count
    if term and count:
        # The schedule's other charges are on the supplier's bill already, as its account takes that schedule.
        codes = _codes_charged_by(draft.book, term)
        for line in draft.price(draft.rules.schedule, terms={term: Decimal(count)}):
            if line.code in codes:
                supplier_month.add_line(line, GL.TRANSPORTATION)

    fee = supplier_month.supplier.administration_fee
    description = f"Account administration, {counted(count, 'customer')} at {dollars(fee)}"
    draft.add_service_charge(supplier_month, "administration", description, fee * count, GL.OTHER_REVENUE)


def add_gas_supplied(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """Gas that the supplier bought from the utility, with that schedule's daily and annual charges."""
    supplier = supplier_month.supplier
    pool_days = PoolDay.objects.filter(pool__supplier=supplier, day__range=draft.first_and_last_day)
    supplied_days = list(pool_days.filter(supplied__gt=0).order_by("day"))
    if not supplied_days:
        return
    schedule = draft.book.rules.shipper_sales.supply_schedule

    fee_terms = {
        COMMODITY_RATE: ZERO,
        SUPPLY_YEARS: Decimal(1) if _owes_annual_charge(draft, supplier) else Decimal(0),
        SUPPLY_DAYS: Decimal(len({pool_day.day for pool_day in supplied_days})),
    }
    for line in draft.price(schedule, terms=fee_terms):
        if line.amount:
            supplier_month.add_line(line, GL.OTHER_REVENUE)

    for price, therms in _therms_by_price(draft.book, supplied_days).items():
        for line in draft.price(schedule, therms=therms, terms={COMMODITY_RATE: price}):
            if line.amount:
                # The tariff sets this price, so it is not a contract's secret.
                supplier_month.add_line(replace(line, confidential=False), GL.RESALE)


def _owes_annual_charge(draft: MonthDraft, supplier: Supplier) -> bool:
    """It does unless another month of the same supply year has charged it."""
    month = draft.month.start
    months_into_year = (month.month - draft.book.rules.shipper_sales.supply_year_month) % 12
    first_month = add_months(month, -months_into_year)
    last_month = add_months(first_month, 11)
    statements = draft.settled_statements().filter(
        supplier=supplier, settlement__month__range=(first_month, last_month)
    )
    annual_codes = _codes_charged_by(draft.book, SUPPLY_YEARS)
    return not statements.exclude(settlement__month=month).filter(charges__code__in=annual_codes).exists()


def _therms_by_price(book: rating.Book, supplied_days: Sequence[PoolDay]) -> dict[Decimal, Decimal]:
    """A therm costs the higher of the day's purchased gas adjustment (PGA), and its own cost plus the markup."""
    pga_factor = book.elements[book.rules.pga.factor]
    therms_by_price: dict[Decimal, Decimal] = defaultdict(Decimal)
    for pool_day in supplied_days:
        pga = pga_factor.value_on(pool_day.day)
        if pga is None:
            raise rating.CannotPrice(f"{pga_factor.code} has no value on {pool_day.day}.")
        price = max(pga.value, pool_day.supply_cost + book.rules_on(pool_day.day).shipper_sales.supply_markup)
        therms_by_price[price] += pool_day.supplied
    return therms_by_price


def add_off_system_sales(draft: MonthDraft, supplier_month: SupplierMonth) -> None:
    """Each sale's gas goes to sales for resale (483).

    Its transaction charge, and the tariff's share of its margin, go to lower the cost of gas (191).
    """
    rules = draft.book.rules.shipper_sales
    sales = supplier_month.supplier.purchases.filter(withdrawn=False, day__range=draft.first_and_last_day)
    for sale in sales.order_by("day", "id"):
        terms = {COMMODITY_RATE: sale.price}
        for line in draft.price(rules.off_system_schedule, therms=sale.therms, terms=terms, closing=sale.day):
            dated_line = replace(line, description=f"{line.description}, {sale.day}")
            supplier_month.add_line(dated_line, GL.RESALE if line.kind == Kind.FUEL else GL.GAS_COSTS)
        margin = cents(sale.therms * sale.price) - cents(sale.therms * sale.cost)
        customers_share = cents(margin * rules.off_system_share)
        draft.transfers.append(Transfer(debit=GL.RESALE, credit=GL.GAS_COSTS, amount=customers_share))
