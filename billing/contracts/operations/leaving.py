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
    assert account.ends
    _charge_rest_of_term(account, account.ends, by)
    for financing in account.financings.filter(settled_on=None):
        if financing.instalments.filter(is_waiting(), date__gt=account.ends).exists():
            settle_financing(financing=financing, day=account.ends, by=by)


def _charge_rest_of_term(account: Account, day: date, by: User | None) -> None:
    """The minimum bill for each whole month left of the term, which renews itself. The final bill pays for its own."""
    agreement = agreement_on(account, day)
    schedule, began = agreement.schedule, agreement.contract_date
    if not (schedule.early_exit_charge and schedule.term_months):
        return
    terms_begun = whole_months(began, day - DAY) // schedule.term_months + 1
    term_ends = add_months(began, terms_begun * schedule.term_months)
    # A final bill takes in a scheduled read of a few days before, and so stands for that month alone.
    read_on = account.cycle.calendar.first_after(day - DAY * (account.utility.rules.reads.window_days + 1))
    absorbed = (account.billed_through or account.starts) < read_on < day
    months = whole_months(read_on if absorbed else day, term_ends)
    minimum = rating.rate(load_book(account.utility), replace(a_month_of(agreement, day, ZERO), base_only=True)).total
    if months and minimum:
        description = f"Minimum bill for the {counted(months, 'month')} left of the term to {term_ends}"
        line = flat_line("early_exit", description, minimum * months, schedule.source, Kind.MINIMUM)
        line = replace(line, quantity=Decimal(months), unit=Per.MONTH, rate=minimum)
        add_charge(account=account, line=line, day=day, key=f"early_exit:{account.pk}", by=by)
