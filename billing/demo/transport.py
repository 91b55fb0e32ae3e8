"""Stories of customers who buy their gas from someone else."""

from datetime import date
from decimal import Decimal
from typing import Any

from billing.demo.history import Year
from billing.ledger.queries import balance
from billing.payments.operations.receiving import take_payment
from billing.transport.balancing import Declared
from billing.transport.operations import days, suppliers
from billing.transport.operations.capacity import set_capacity
from billing.transport.operations.curtailing import plan_curtailment
from billing.transport.operations.settling import settle_month
from billing.transport.pools import pool_month
from utilitybo.money import half_up
from utilitybo.periods import DAY, Period, add_months

OFFICE: dict[str, Any] = {"address": "3 Trading Place", "city": "Sampleton", "state": "FL", "zip": "00000"}
MONTHS_AGO = 3


def _first_month(year: Year) -> date:
    return add_months(year.today.replace(day=1), -MONTHS_AGO)


def add_suppliers(year: Year) -> None:
    """A marketer for a few businesses or, where the tariff has a pool, its manager."""
    utility, first = year.utility, _first_month(year)
    given: dict[str, Any] = OFFICE | {
        "utility": utility,
        "month": first,
        "agreement": "A sample agreement",
        "email": "desk@supplier.example",
    }
    if utility.rules.transport.balancing_account:
        suppliers.add_supplier(name="Sample Pool Manager", kind="pool_manager", administration_fee=Decimal(2), **given)
    elif utility.rules.transport.cashout_bands:
        pool = suppliers.add_supplier(name="Example Gas Marketing", **given).pools.get()
        for household in [each for each in year.households if 800 < each.monthly < 9000][:5]:
            suppliers.enrol(
                pool=pool, account=household.account, starts=household.account.cycle.calendar.in_month(first)
            )


def settle_suppliers(year: Year) -> None:
    """Deliveries wander about the customers' use. The month under way is left for the visitor."""
    utility, first = year.utility, _first_month(year)
    if (pool := utility.pools.first()) is None:
        return
    for month in (Period.month_of(add_months(first, ahead)) for ahead in range(MONTHS_AGO + 1)):
        rows = [row for row in pool_month(pool, month) if row["day"] <= year.today]
        figures = [{"pool": pool, "day": row["day"], "nominated": half_up(row["addq"], 0)} for row in rows]
        for each in figures:
            each["delivered"] = half_up(each["nominated"] * year.dice.randint(88, 107) / 100, 0)
        days.store_days(utility=utility, days=figures)
        prices = [{"day": row["day"], "index_price": Decimal("0.31"), "transport": Decimal("0.06")} for row in rows]
        days.store_prices(utility=utility, prices=prices)
        shrinkage = min(Decimal("0.01"), utility.rules.transport.most_shrinkage)
        days.set_month_prices(
            utility=utility,
            month=month.start,
            under_price=Decimal("0.42"),
            over_price=Decimal("0.36"),
            shrinkage=shrinkage,
        )
        if month.end <= year.today:
            if utility.rules.daily_balancing.in_use:
                days.declare_day(utility=utility, day=month.middle, kind=Declared.DAILY_BALANCING, today=month.start)
            settlement = settle_month(utility=utility, month=month.start, day=min(month.end + 4 * DAY, year.today))
            if (owed := balance(pool.supplier.account)) > 0:
                take_payment(account=pool.supplier.account, day=settlement.date, amount=owed, method="bank")
    set_capacity(utility=utility, month=year.today, available=Decimal(600), today=year.today)
    if utility.rules.unauthorized_use.in_use:
        plan_curtailment(
            utility=utility, starts=year.today + 2 * DAY, shortfall=Decimal(1800), reason="A sample cold front."
        )
