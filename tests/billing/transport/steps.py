"""The steps that stories about suppliers are made of."""

from billing.transport.operations import days, settling, suppliers
from tests.office import D, day
from utilitybo.periods import DAY

OFFICE = {"address": "3 Trading Place", "city": "Sampleton", "state": "FL", "zip": "00000", "agreement": "No. 1"}


def add_supplier(office, name, month, *customers, **options):
    """Each customer is its number, its schedule and its ADDQ."""
    supplier = suppliers.add_supplier(utility=office.utility, name=name, month=day(month), **OFFICE, **options)
    for number, schedule, addq in customers:
        terms = {"mdtq": 10} if schedule == "TS-3" else {}
        account = office.open(schedule, month, number, **terms)
        suppliers.enrol(
            pool=supplier.pools.get(), account=account, starts=day(month), addq=D(addq), annual_therms=D(addq * 365)
        )
    return supplier


def enter_days(supplier, first, last=None, **figures):
    given = {name: D(value) for name, value in figures.items()}
    days.record_days(pool=supplier.pools.get(), day=day(first), through=day(last or first), **given)


def declare(office, when, kind, **terms):
    days.declare_day(utility=office.utility, day=day(when), kind=kind, today=day(when) - DAY, **terms)


def set_prices(office, month, under, over, **more):
    days.set_month_prices(utility=office.utility, month=day(month), under_price=D(under), over_price=D(over), **more)


def settle(office, month, when):
    return settling.settle_month(utility=office.utility, month=day(month), day=day(when))


def charged_lines(office, supplier):
    return {code: amount for code, amount in office.lines(supplier.account.number).items() if D(amount)}
