"""The two tariffs that a study compares."""

from datetime import date

from billing.analysis.models import Study
from tariffs import rating
from tariffs.models import Rate, RateChange
from tariffs.operations.changes import book_with
from tariffs.queries import load_book
from tariffs.rating.pinning import Scope, pin_all, pin_some, zero_where_missing
from tariffs.vocabulary import HEAT_FACTOR
from utilitybo.periods import DAY


def scopes_of(change: RateChange) -> set[Scope]:
    rates = Rate.objects.filter(change=change).values_list("element__code", "schedule__code", "customer_class")
    return {(code, schedule or "", customer_class) for code, schedule, customer_class in rates}


def effective_date(change: RateChange) -> date:
    """The first day on which all of it holds."""
    return change.rates.latest("starts").starts


def compared(change: RateChange, basis: str) -> tuple[rating.Book | None, rating.Book]:
    """Before and after. No book before means what was billed."""
    approved, (changed, _), day = load_book(change.utility), book_with(change), effective_date(change)
    scopes = scopes_of(change)
    if basis == Study.Basis.DATED:
        return approved if change.is_undecided else None, changed
    if basis == Study.Basis.BILLED:
        return None, pin_some(approved, changed, day, scopes)
    heat_too = any(code == HEAT_FACTOR for code, _, _ in scopes)
    before = pin_all(approved, day, heat_too=heat_too)
    if not change.is_undecided:
        before = pin_some(before, approved, day - DAY, scopes)
    return zero_where_missing(before, {code for code, _, _ in scopes} - {HEAT_FACTOR}), pin_all(
        changed, day, heat_too=heat_too
    )
