"""Running a worksheet, with whatever the bills can supply, and turning its factor into a rate change."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q
from django.db.models.functions import TruncMonth

from billing.analysis.comparing import annual_therms, on_schedule
from billing.bills.models import Bill, BillLine
from billing.bills.repricing import load_issued
from billing.ledger.chart import GL
from billing.ledger.models import Posting
from tariffs import rating
from tariffs.models import RateChange, Schedule, Utility
from tariffs.operations.changes import NewRate, propose_change
from tariffs.queries import load_book
from tariffs.vocabulary import MARGIN, Kind
from tariffs.worksheets import WORKSHEETS, Working
from tariffs.worksheets.gas_cost import Recovery
from utilitybo.batches import grouped
from utilitybo.db import Cents, sum_of
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, total
from utilitybo.periods import DAY, add_months

_CONTRACT_REVENUE = MARGIN | {Kind.MINIMUM, Kind.DISCOUNT}


def run_worksheet(utility: Utility, name: str, settings: Mapping[str, Any]) -> Working:
    sheet, book = WORKSHEETS[name], load_book(utility)
    rules, given = sheet.rules(book), sheet.read(settings)
    supplied: dict[str, Any] = {}
    if getattr(given, "first_month", None):
        months = len(given.costs) if isinstance(given, Recovery) else 12 - len(given.projected)
        supplied = {"billed": _billed_by_month(utility, rules.factor, given.first_month, months)}
    elif getattr(given, "year_ending", None):
        supplied = _contract_revenue(utility, book, given.year_ending)
    if twice := [field for field in supplied if getattr(given, field) is not None]:
        raise Refusal(f"Either give {twice[0]}, or have it taken from the bills; not both.")
    return sheet.calculate(book, given.model_copy(update=supplied))


def propose_factor(
    *,
    utility: Utility,
    name: str,
    settings: Mapping[str, Any],
    starts: date,
    last_day: date | None = None,
    schedules: Sequence[Schedule] = (),
    by: User,
    **about: Any,
) -> RateChange:
    """Enter a worksheet's factor, with its working. With no schedules it is for all."""
    sheet, working = WORKSHEETS[name], run_worksheet(utility, name, settings)
    code = getattr(getattr(utility.rules, sheet.section), "factor", "")
    if not code or "factor" not in working.results:
        raise Refusal("This worksheet gives no rider's factor.")
    element, factor = utility.elements.get(code=code), Decimal(working.results["factor"])
    values = [NewRate(element, factor, starts, last_day, schedule) for schedule in list(schedules) or [None]]  # type: ignore[list-item]
    return propose_change(utility=utility, values=values, reason=sheet.title, working=working.steps, by=by, **about)


def _billed_by_month(utility: Utility, code: str, first: date, months: int) -> tuple[Decimal, ...]:
    starts = [add_months(first.replace(day=1), ahead) for ahead in range(months)]
    lines = BillLine.objects.filter(bill__utility=utility, bill__cancellation=None, code=code)
    lines = lines.filter(bill__date__gte=first.replace(day=1)).annotate(month=TruncMonth("bill__date"))
    billed = dict(lines.values_list("month").annotate(revenue=sum_of("amount")).order_by())
    if code == utility.rules.pga.factor:  # Balancing charges, and a share of off-system sales, lower the cost of gas.
        postings = Posting.objects.filter(Q(credit=GL.GAS_COSTS) | Q(debit=GL.GAS_COSTS), entry__utility=utility)
        net = Cents(sum_of("amount", Q(credit=GL.GAS_COSTS)) - sum_of("amount", Q(debit=GL.GAS_COSTS)))
        for month, credited in (
            postings.annotate(month=TruncMonth("entry__date")).values_list("month").annotate(net=net)
        ):
            billed[month] = billed.get(month, ZERO) + credited
    return tuple(billed.get(month, ZERO) for month in starts)


def _contract_revenue(utility: Utility, book: rating.Book, last_day: date) -> dict[str, Decimal]:
    """The margin that contract customers paid in a year, and what they would have paid at tariff rates."""
    rules, since = book.rules.cra, add_months(last_day + DAY, -12)
    bills = Bill.objects.live().filter(
        utility=utility, schedule__code__in=rules.schedules, ends__range=(since, last_day)
    )
    lines = BillLine.objects.filter(bill__in=bills, kind__in=_CONTRACT_REVENUE)
    bands = list(utility.schedules.filter(code__in=rules.base_schedules).order_by("min_therms"))
    issued = load_issued(list(bills.values_list("account", flat=True).distinct()), book, since, last_day)
    on_contract = (each for each in issued if each.bill.schedule.code in rules.schedules)
    base = ZERO
    for (_, code), same in grouped(on_contract, lambda each: (each.bill.account_id, each.service.companion)).items():
        if not (code or bands):
            raise Refusal("The rules for cra name no base schedules to compare with.")
        code = code or next((band for band in bands if band.takes(annual_therms(same))), bands[0]).code
        base += total(priced.total_of(*_CONTRACT_REVENUE) for priced in on_schedule(book, same, code, base_only=True))
    return {"actual_revenue": lines.aggregate(paid=sum_of("amount"))["paid"], "base_revenue": base}


def as_json(working: Working) -> dict[str, Any]:
    steps = [dict(zip(("label", "how", "figure"), step, strict=True)) for step in working.steps]
    return {**working.results, "steps": steps, "warnings": working.warnings}
