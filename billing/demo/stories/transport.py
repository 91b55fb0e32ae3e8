"""Stories of customers who buy their gas from someone else."""

from datetime import date
from decimal import Decimal
from typing import Any

from billing.demo.households import CITY, STATE, ZIP
from billing.demo.simulation import Simulation
from billing.ledger.queries import balance
from billing.payments.operations.receiving import take_payment
from billing.transport.balancing import Declared
from billing.transport.models import Pool
from billing.transport.operations import days, suppliers
from billing.transport.operations.capacity import set_capacity
from billing.transport.operations.curtailing import plan_curtailment
from billing.transport.operations.settling import settle_month
from billing.transport.pools import pool_month
from utilitybo.money import half_up
from utilitybo.periods import DAY, Period, add_months

STARTED_MONTHS_AGO = 3


def _first_month(simulation: Simulation) -> date:
    return add_months(simulation.today.replace(day=1), -STARTED_MONTHS_AGO)


def add_suppliers(simulation: Simulation) -> None:
    """A marketer for a few businesses or, where the tariff has one pool for everyone, its manager."""
    rules = simulation.utility.rules.transport
    first_month = _first_month(simulation)
    details: dict[str, Any] = {
        "utility": simulation.utility,
        "month": first_month,
        "agreement": "A sample agreement",
        "email": "desk@supplier.example",
        "address": "3 Trading Place",
        "city": CITY,
        "state": STATE,
        "zip": ZIP,
    }
    if rules.balancing_account:
        suppliers.add_supplier(
            name="Sample Pool Manager", kind="pool_manager", administration_fee=Decimal(2), **details
        )
    elif rules.cashout_bands:
        pool = suppliers.add_supplier(name="Example Gas Marketing", **details).pools.get()
        businesses = [household.account for household in simulation.households if 800 < household.monthly_therms < 9000]
        for account in businesses[:5]:
            suppliers.enrol(pool=pool, account=account, starts=account.cycle.calendar.in_month(first_month))


def settle_suppliers(simulation: Simulation) -> None:
    """The month under way is left for the visitor to settle. A curtailment is planned."""
    utility = simulation.utility
    today = simulation.today
    pool = utility.pools.first()
    if pool is None:
        return

    for months_ahead in range(STARTED_MONTHS_AGO + 1):
        month = Period.month_of(add_months(_first_month(simulation), months_ahead))
        _record_deliveries_and_prices(simulation, pool, month)
        if month.end <= today:
            _settle_and_pay(simulation, pool, month)

    set_capacity(utility=utility, month=today, available=Decimal(600), today=today)
    if utility.rules.unauthorized_use.in_use:
        plan_curtailment(
            utility=utility, starts=today + 2 * DAY, shortfall=Decimal(1800), reason="A sample cold front."
        )


def _record_deliveries_and_prices(simulation: Simulation, pool: Pool, month: Period) -> None:
    """Each day the supplier nominates what its customers should use, and delivers a little more or less."""
    utility = simulation.utility
    deliveries = []
    prices = []
    for row in pool_month(pool, month):
        if row["day"] > simulation.today:
            continue
        nominated = half_up(row["addq"], 0)
        delivered = half_up(nominated * simulation.random.randint(88, 107) / 100, 0)
        deliveries.append({"pool": pool, "day": row["day"], "nominated": nominated, "delivered": delivered})
        prices.append({"day": row["day"], "index_price": Decimal("0.31"), "transport": Decimal("0.06")})

    days.store_days(utility=utility, days=deliveries)
    days.store_prices(utility=utility, prices=prices)
    days.set_month_prices(
        utility=utility,
        month=month.start,
        under_price=Decimal("0.42"),
        over_price=Decimal("0.36"),
        shrinkage=min(Decimal("0.01"), utility.rules.transport.most_shrinkage),
    )


def _settle_and_pay(simulation: Simulation, pool: Pool, month: Period) -> None:
    utility = simulation.utility
    if utility.rules.daily_balancing.in_use:
        days.declare_day(utility=utility, day=month.middle, kind=Declared.DAILY_BALANCING, today=month.start)
    settled_on = min(month.end + 4 * DAY, simulation.today)
    settlement = settle_month(utility=utility, month=month.start, day=settled_on)
    owed = balance(pool.supplier.account)
    if owed > 0:
        take_payment(account=pool.supplier.account, day=settlement.date, amount=owed, method="bank")
