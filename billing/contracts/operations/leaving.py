"""What a contract costs when service ends before it does."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from accounts.models import Account
from accounts.queries import agreement_on
from billing.bills.billing_inputs import is_waiting
from billing.bills.operations.charges import add_charge, flat_line
from billing.contracts.operations.financing import settle_financing
from billing.contracts.pricing import a_month_of
from tariffs import rating
from tariffs.queries import load_book
from tariffs.vocabulary import Kind, Per
from utilitybo.errors import counted
from utilitybo.models import User
from utilitybo.money import ZERO
from utilitybo.periods import DAY, add_months, whole_months


def charge_for_leaving(account: Account, by: User | None) -> None:
    """Charge for the rest of a contract's term, and for what is left of financed equipment.

    It follows the end of service (`billing/follow_ups.py`). Nothing is posted here: both are one-off charges for the
    final bill.
    """
    assert account.ends
    _charge_rest_of_term(account, account.ends, by)
    for financing in account.financings.filter(settled_on=None):
        if financing.instalments.filter(is_waiting(), date__gt=account.ends).exists():
            settle_financing(financing=financing, day=account.ends, by=by)


def _charge_rest_of_term(account: Account, day: date, by: User | None) -> None:
    """Charge the minimum bill for each whole month left of the term, on a schedule that says so.

    Florida City Gas's standby generator schedules do (RSG and CSG, special condition 2).
    """
    agreement = agreement_on(account, day)
    schedule = agreement.schedule
    if not (schedule.early_exit_charge and schedule.term_months):
        return
    term_ends = _end_of_term(agreement.contract_date, schedule.term_months, day)
    months = whole_months(_paid_for_until(account, day), term_ends)
    month_without_gas = replace(a_month_of(agreement, day, therms=ZERO), base_only=True)
    minimum_bill = rating.rate(load_book(account.utility), month_without_gas).total
    if months and minimum_bill:
        description = f"Minimum bill for the {counted(months, 'month')} left of the term to {term_ends}"
        line = flat_line("early_exit", description, minimum_bill * months, source=schedule.source, kind=Kind.MINIMUM)
        line = replace(line, quantity=Decimal(months), unit=Per.MONTH, rate=minimum_bill)
        add_charge(account=account, line=line, day=day, key=f"early_exit:{account.pk}", by=by)


def _end_of_term(contract_date: date, term_months: int, service_ends: date) -> date:
    """A term renews itself, so this is the end of the one that the last day of service is in."""
    terms_begun = whole_months(contract_date, service_ends - DAY) // term_months + 1
    return add_months(contract_date, terms_begun * term_months)


def _paid_for_until(account: Account, service_ends: date) -> date:
    """The day from which the months left are counted. The final bill has the minimum of its own month.

    If service ends a few days after a scheduled read that is not billed yet, the final bill stands for the month up to
    that read, and for no part of the next.
    """
    window_days = account.utility.rules.reads.window_days
    scheduled_read = account.cycle.calendar.first_after(service_ends - DAY * (window_days + 1))
    billed_through = account.billed_through or account.starts
    if billed_through < scheduled_read < service_ends:
        return scheduled_read
    return service_ends
