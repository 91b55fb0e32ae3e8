"""Working out a budget amount."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from accounts.metering import NOMINAL_BTU
from accounts.models import Account
from billing.bills import drafting, planning
from billing.bills.billing_inputs import load_billing_inputs
from billing.bills.history import load_history
from billing.bills.models import Bill
from tariffs import rating
from tariffs.models import Utility
from tariffs.queries import load_book
from tariffs.rating.pinning import pin_all
from tariffs.vocabulary import PeriodKind
from tariffs.worksheets import Working
from utilitybo.db import sum_of
from utilitybo.errors import Refusal, counted
from utilitybo.money import cents, plain, total
from utilitybo.periods import DAY, Period, add_months


@dataclass(frozen=True)
class Past:
    period: Period
    therms: Decimal
    # Without one-off charges. None for an earlier system's period.
    charges: Decimal | None = None


def normalized(year: Sequence[Past], weather: Mapping[date, tuple[Decimal, Decimal]], sheet: Working) -> Decimal:
    """The use above the mildest period's daily rate is for heat, and is scaled to a normal year's degree days."""
    used, months = total(past.therms for past in year), [past.period.middle.replace(day=1) for past in year]
    if len(year) < 12 or not all(month in weather for month in months):
        return used
    actual, normal = (total(column) for column in zip(*(weather[month] for month in months), strict=True))
    if not actual:
        return used
    base = min(past.therms / past.period.days for past in year) * sum(past.period.days for past in year)
    how = f"{plain(cents(used - base))} for heat × {plain(normal)} ÷ {plain(actual)} degree days"
    return sheet.figure("In normal weather", base + (used - base) * normal / actual, how, 2)


def _last_year(accounts: Sequence[Account], day: date) -> dict[int, list[Past]]:
    ids, since = [account.pk for account in accounts], add_months(day, -14)
    bills = Bill.objects.live().filter(account__in=ids, ends__gt=since, date__lte=day)
    rows = bills.values_list("account", "ends").annotate(gas=sum_of("lines__amount", Q(lines__one_off=None)))
    charges = {(pk, ends): gas for pk, ends, gas in rows}
    return {
        pk: [Past(each.period, each.therms, charges.get((pk, each.period.end))) for each in history[-12:]]
        for pk, history in load_history(ids, since, day).items()
    }


class Averager:
    """The average month of many accounts, from a fixed number of queries."""

    def __init__(self, utility: Utility, accounts: Sequence[Account], day: date) -> None:
        book = load_book(utility)
        self.book, self.day, self.years = pin_all(book, day, heat_too=True), day, _last_year(accounts, day)
        self.all_inputs = {each.account.pk: each for each in load_billing_inputs(accounts, book)}
        self.weather = {each.month: (each.actual, each.normal) for each in utility.degree_days.all()}

    def average(self, account: Account, sheet: Working, monthly_therms: Decimal | None = None) -> Decimal:
        # A first period of a few days is no month.
        year = [
            past for past in self.years[account.pk] if past.period.days * 3 > self.book.rules.billing.month_days * 2
        ]
        billed = [past.charges for past in year if past.charges is not None]
        if self.book.rules.budget.basis == "bills" and monthly_therms is None and year and len(billed) == len(year):
            sheet.dollars("Billed", total(billed), counted(len(billed), "month"))
            return sheet.dollars("Average month", cents(total(billed) / len(billed)))
        if monthly_therms is None:
            if not year:
                raise Refusal(_("There are no bills to go by yet."))
            used = sheet.figure("Therms used", total(past.therms for past in year), counted(len(year), "month"), 2)
            by_weather = self.book.rules.budget.basis == "usage"
            monthly_therms = cents((normalized(year, self.weather, sheet) if by_weather else used) / len(year))
        end = max(self.day, account.starts + DAY)
        month = planning.PlannedBill(
            Period(end - timedelta(days=self.book.rules.billing.month_days), end), PeriodKind.REGULAR, ()
        )
        service = replace(
            drafting.service_for(self.all_inputs[account.pk], month, NOMINAL_BTU, end), therms=monthly_therms
        )
        return sheet.dollars(
            "Average month", rating.rate(self.book, service).total, f"{plain(monthly_therms)} therms, at today's prices"
        )
