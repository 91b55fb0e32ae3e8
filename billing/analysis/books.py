"""The two tariffs that a study compares: one without a rate change, and one with it."""

from datetime import date

from billing.analysis.models import Study
from tariffs import rating
from tariffs.models import Rate, RateChange
from tariffs.operations.changes import book_with
from tariffs.queries import load_book
from tariffs.rating.pinning import Scope, pin_all, pin_some, zero_where_missing
from tariffs.vocabulary import HEAT_FACTOR
from utilitybo.periods import DAY


def effective_date(change: RateChange) -> date:
    """The first day on which all of a change's values hold."""
    return change.rates.latest("starts").starts


def before_and_after(change: RateChange, basis: str) -> tuple[rating.Book | None, rating.Book]:
    """The books for one of `Study.Basis`. With no book for before, the study takes what was billed."""
    if basis == Study.Basis.CURRENT:
        return current_and_changed(change)

    approved = load_book(change.utility)
    changed, _ = book_with(change)
    if basis == Study.Basis.BILLED:
        return None, pin_some(approved, changed, effective_date(change), _scopes_of(change))
    if change.is_undecided:
        return approved, changed
    # The approved book already has the change, so only the bills say how things were without it.
    return None, changed


def current_and_changed(change: RateChange) -> tuple[rating.Book, rating.Book]:
    """The values of a change's effective date, without it and with it, each made to hold on every day."""
    approved = load_book(change.utility)
    changed, _ = book_with(change)
    day = effective_date(change)
    scopes = _scopes_of(change)
    changed_codes = {scope.element for scope in scopes}
    changes_heat = HEAT_FACTOR in changed_codes

    before = pin_all(approved, day, heat_too=changes_heat)
    if not change.is_undecided:
        # The approved book already has the change, so what it replaced is taken from the day before.
        before = pin_some(before, approved, day - DAY, scopes)
    before = zero_where_missing(before, changed_codes - {HEAT_FACTOR})
    after = pin_all(changed, day, heat_too=changes_heat)
    return before, after


def _scopes_of(change: RateChange) -> set[Scope]:
    rates = Rate.objects.filter(change=change).values_list("element__code", "schedule__code", "customer_class")
    return {Scope(code, schedule or "", customer_class) for code, schedule, customer_class in rates}
