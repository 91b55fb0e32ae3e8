"""The yearly reviews. Each looks at one account, and may make a proposal. Nothing here touches the database."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from accounts.models import ServiceAgreement
from billing.bills.billing_inputs import PastPeriod
from billing.bills.history import WHOLE_YEAR_DAYS, highest_daily_average, year_to
from billing.contracts.models import Proposal
from billing.contracts.pricing import a_month_of
from tariffs import rating
from tariffs.models import Schedule
from tariffs.vocabulary import MINIMUM_ANNUAL, Kind
from tariffs.worksheets import Working
from utilitybo.money import ZERO, cents, dollars, plain, total
from utilitybo.periods import DAY, Period, add_months, whole_months


@dataclass(frozen=True)
class Case:
    day: date
    book: rating.Book
    schedules: Sequence[Schedule]
    agreement: ServiceAgreement
    history: Sequence[PastPeriod]
    daily: Mapping[date, Decimal]

    @property
    def banded(self) -> Schedule:
        """The schedule that goes by yearly use: the companion, where there is one."""
        return self.agreement.companion or self.agreement.schedule

    def propose(self, kind: str, year: int, summary: str, sheet: Working, **what: object) -> Proposal:
        about = {"account": self.agreement.account, "made_on": self.day, "reviewed": self.banded}
        return Proposal(kind=kind, year=year, summary=summary, working=sheet.steps, **about, **what)


def peak_demand(book: rating.Book, history: Sequence[PastPeriod], daily: Mapping[date, Decimal]) -> Decimal:
    """A demand quantity for an account that has none: its highest day, or else its highest month's daily average."""
    return cents((max(daily.values()) if daily else highest_daily_average(history)) / book.rules.demand.therms_per_unit)


def reclassification(case: Case) -> Proposal | None:
    current, agreement, sheet = case.banded, case.agreement, Working()
    year = year_to(case.history, case.history[-1].period.end) if case.history else []
    if not (current.family and year):
        return None
    used = sheet.figure(
        "Therms in a year", total(p.therms for p in year), f"{year[0].period.start} to {year[-1].period.end}"
    )
    allowed = agreement.schedule.companions if agreement.companion else [each.code for each in case.schedules]
    family = [s for s in case.schedules if s.family == current.family and s.code in allowed and s.is_open(case.day)]
    fitting = next((schedule for schedule in family if schedule.takes(used)), None)
    if current.takes(used) or fitting is None:
        return None
    for schedule in (current, fitting):
        band = f"under {plain(schedule.max_therms, grouped=True)}" if schedule.max_therms else "no limit"
        sheet.steps.append(
            [
                f"The band of {schedule.code}",
                schedule.source,
                f"{plain(schedule.min_therms or 0, grouped=True)} to {band}",
            ]
        )
    term, terms = case.book.rules.demand.term, {}
    if case.book.terms_of(fitting.code).get(term) and term not in agreement.terms:
        how = "The highest day" if case.daily else "The highest month's daily average"
        terms[term] = plain(sheet.figure(case.book.terms[term].name, peak_demand(case.book, year, case.daily), how))
    summary = f"Move from {current.code} to {fitting.code}, on {plain(used, grouped=True)} therms a year"
    return case.propose(Proposal.Kind.RECLASSIFICATION, case.day.year, summary, sheet, schedule=fitting, terms=terms)


def demand(case: Case) -> Proposal | None:
    rules, terms, sheet = case.book.rules.demand, case.agreement.figures, Working()
    if rules.term not in terms:
        return None
    end = case.day.replace(month=rules.month, day=1)
    end = end if end <= case.day else add_months(end, -12)
    start, enough_by = add_months(end, -rules.history_months), add_months(end, -rules.least_history_months)
    days = {day: therms / rules.therms_per_unit for day, therms in case.daily.items() if start <= day < end}
    months = [past for past in case.history if start <= past.period.middle < end]
    current = sheet.figure("The quantity now", terms[rules.term], case.book.terms[rules.term].name)
    if days and min(days) <= enough_by:
        peak = max(days, key=lambda day: days[day])
        new = sheet.figure(f"The highest day from {start} through {end - DAY}", days[peak], str(peak))
        since = add_months(end, -rules.exceedance_months)
        over = sum(day >= since and used > current for day, used in days.items())
        sheet.figure("Days above it", Decimal(over), f"Since {since}; it takes {rules.exceedances} to raise it")
        new = min(new, current) if over < rules.exceedances else new
    elif (
        rules.monthly_fallback
        and sum(p.period.days for p in months) * 12 >= WHOLE_YEAR_DAYS * rules.least_history_months
    ):
        average = highest_daily_average(months) / rules.therms_per_unit
        new = sheet.figure("The highest month's daily average", average, f"From {start} through {end - DAY}")
    else:
        return None
    if rules.floor_term in terms:
        new = max(new, sheet.figure("The contract's floor", terms[rules.floor_term]))
    if new == current:
        return None
    summary = f"{'Raise' if new > current else 'Lower'} the {rules.term.upper()} from {plain(current)} to {plain(new)}"
    return case.propose(Proposal.Kind.DEMAND, end.year, summary, sheet, terms={rules.term: plain(new)})


def _contract_years(case: Case) -> Iterator[tuple[Period, Period]]:
    """Each year of the contract that is over and billed, and the part of it that the contract ran for."""
    began, ended = case.agreement.contract_date, case.agreement.ends or date.max
    if case.history:
        billed = Period(case.history[0].period.start, case.history[-1].period.end)
        for number in range(whole_months(began, case.day) // 12 + 1):
            year = Period(add_months(began, 12 * number), add_months(began, 12 * (number + 1)))
            if year.start < ended and billed.start <= year.start and min(year.end, ended) <= billed.end:
                yield year, Period(year.start, min(year.end, ended))


def annual_minimums(case: Case) -> Iterator[Proposal | None]:
    return (_shortfall(case, year, served) for year, served in _contract_years(case))


def _shortfall(case: Case, year: Period, served: Period) -> Proposal | None:
    """A period that straddles the year's start or end counts by its days, and so does a year that was cut short."""
    agreement, sheet, end = case.agreement, Working(), served.end
    if MINIMUM_ANNUAL in agreement.terms:
        least, kinds = agreement.figures[MINIMUM_ANNUAL], agreement.schedule.annual_minimum
    elif case.banded.family and case.banded.annual_minimum:
        least = case.banded.min_therms or ZERO
        kinds = agreement.schedule.annual_minimum or case.banded.annual_minimum
    else:
        return None
    inside = ((past, past.period.intersection(served)) for past in case.history)
    used = cents(total(past.therms * part.days / past.period.days for past, part in inside if part))
    how = "" if served == year else f"{plain(least, grouped=True)} × {served.days} ÷ {year.days} days"
    if used >= (least := sheet.figure("Minimum therms", cents(least * served.days / year.days), how)):
        return None
    sheet.figure("Therms used", used, str(served))
    service = a_month_of(agreement, end, sheet.figure("Shortfall", least - used))
    # Only what goes by the therm is charged, so demand quantities and base volumes are set aside.
    counts = {element.quantity_term for element, _ in case.book.elements_of(service.schedule, service.companion)}
    terms = {name: ZERO if name in counts else value for name, value in service.terms.items()}
    priced = rating.rate(case.book, replace(service, terms=terms, base_only=Kind.RIDER not in kinds))
    amount = total(
        sheet.dollars(line.description, line.amount, line.source) for line in priced.lines if line.kind in kinds
    )
    summary = f"Charge {dollars(amount)} for the contract year to {end}"
    return case.propose(Proposal.Kind.MINIMUM, year.end.year, summary, sheet, amount=amount) if amount > 0 else None


REVIEWS: dict[str, Callable[[Case], Iterable[Proposal | None]]] = {
    Proposal.Kind.RECLASSIFICATION: lambda case: [reclassification(case)],
    Proposal.Kind.DEMAND: lambda case: [demand(case)],
    Proposal.Kind.MINIMUM: annual_minimums,
}
