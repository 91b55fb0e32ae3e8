"""What a contract costs when service ends before it does, and taking that back."""

from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal

from django.db.models import Max

from accounts.models import Account
from accounts.queries import agreement_on
from billing.bills.models import BillLine, OneOffCharge
from billing.bills.operations.charges import flat_line, take_back_charges
from billing.bills.posting import ledger_account_for
from billing.contracts.models import Financing
from billing.contracts.operations.financing import SETTLED_EARLY, rest_of_cost
from billing.contracts.pricing import a_month_of
from tariffs import rating
from tariffs.queries import load_book
from tariffs.vocabulary import Kind, Per, PeriodKind
from utilitybo.errors import counted
from utilitybo.models import User
from utilitybo.money import ZERO
from utilitybo.periods import DAY, add_months, whole_months

_TAKEN_BACK = "Service did not end on that day"


def charge_for_leaving(account: Account, by: User | None) -> None:
    """Charge for the rest of a contract's term, and for what is left of financed equipment.

    It follows the end of service (`billing/follow_ups.py`). Nothing is posted here: both are one-off charges for the
    final bill. They replace those of any other end date, and the installments on bills that the account should not
    have had. An account that was never served gets no bill, and so no charge.
    """
    assert account.ends
    undo_leaving(account, by)
    if account.ends == account.starts:
        return
    _charge_rest_of_term(account, account.ends, by)
    for financing in account.financings.filter(settled_on=None):
        _charge_rest_of_cost(account, financing, account.ends, by)


def undo_leaving(account: Account, by: User | None) -> None:
    """Take back what `charge_for_leaving` charged a locked account, and let its financing run on.

    Nothing is posted here: a charge that is already billed comes off when the account is restated. Financing that staff
    settled stays settled. With nothing to take back, it does nothing.
    """
    _take_back(_early_exit_key(account), by)
    for financing in account.financings.exclude(settled_on=None):
        payoff = _take_back(_payoff_key(financing), by)
        if payoff:
            financing.instalments.remove(payoff)
            replaced = financing.instalments.filter(waiver_reason=SETTLED_EARLY)
            replaced.update(waived_at=None, waived_by=None, waiver_reason="")
            financing.settled_on = None
            financing.save()


def _early_exit_key(account: Account) -> str:
    return f"early_exit:{account.pk}"


def _payoff_key(financing: Financing) -> str:
    return f"financing_at_move_out:{financing.pk}"


def _take_back(key: str, by: User | None) -> OneOffCharge | None:
    """Waive the charge that has this key, if any, and free the key for the day that service really ends."""
    charge: OneOffCharge | None = OneOffCharge.objects.filter(key=key).first()
    if charge:
        take_back_charges([charge], _TAKEN_BACK, by)
        OneOffCharge.objects.filter(pk=charge.pk).update(key=None)
    return charge


def _add_to_final_bill(account: Account, line: rating.Line, day: date, key: str, by: User | None) -> OneOffCharge:
    """Unlike `add_charge`, this allows for a final bill of another end date, which restating is about to replace."""
    ledger_account = ledger_account_for(line.kind, account, agreement_on(account, day).supply)
    charge: OneOffCharge = OneOffCharge.objects.create(
        account=account, date=day, ledger_account=ledger_account, key=key, created_by=by, **asdict(line)
    )
    return charge


def _charge_rest_of_cost(account: Account, financing: Financing, day: date, by: User | None) -> None:
    """Replace the installments after the end of service. One stays if it is on a bill for an earlier period."""
    earlier_lines = BillLine.objects.filter(bill__in=account.bills.live().filter(ends__lt=day))
    later = financing.instalments.filter(date__gt=day, waived_at=None).exclude(lines__in=earlier_lines)
    not_yet_due = list(later.order_by("date"))
    if not not_yet_due:
        return
    take_back_charges(not_yet_due, SETTLED_EARLY, by)
    line = rest_of_cost(financing, not_yet_due[0].date)
    financing.instalments.add(_add_to_final_bill(account, line, day, _payoff_key(financing), by))
    financing.settled_on = day
    financing.save()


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
        _add_to_final_bill(account, line, day, _early_exit_key(account), by)


def _end_of_term(contract_date: date, term_months: int, service_ends: date) -> date:
    """A term renews itself, so this is the end of the one that the last day of service is in."""
    terms_begun = whole_months(contract_date, service_ends - DAY) // term_months + 1
    return add_months(contract_date, terms_begun * term_months)


def _paid_for_until(account: Account, service_ends: date) -> date:
    """The day from which the months left are counted. The final bill has the minimum of its own month.

    If service ends a few days after a scheduled read that is not billed yet, the final bill stands for the month up to
    that read, and for no part of the next.
    """
    window_days = account.utility.rules_on(service_ends).reads.window_days
    scheduled_read = account.cycle.calendar.first_after(service_ends - DAY * (window_days + 1))
    billed_through = _billed_through(account, service_ends)
    if billed_through < scheduled_read < service_ends:
        return scheduled_read
    return service_ends


def _billed_through(account: Account, service_ends: date) -> date:
    """How far the account is billed, leaving out the bills that a late move-out cancels or makes final."""
    earlier_bills = account.bills.live().filter(ends__lt=service_ends).exclude(kind=PeriodKind.FINAL)
    last_end: date | None = earlier_bills.aggregate(last=Max("ends"))["last"]
    return last_end or account.starts
