"""What a faulty meter's bills should have been."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max

from accounts.metering import NOMINAL_BTU
from accounts.models import Account
from billing.bills.history import merged
from billing.bills.operations.charges import flat_line
from billing.bills.posting import ledger_account_for
from billing.bills.repricing import Issued, load_issued
from billing.corrections.models import MeterTest
from billing.ledger.chart import GL
from tariffs import rating
from tariffs.queries import load_book
from tariffs.worksheets import Working
from utilitybo.batches import grouped
from utilitybo.errors import Refusal
from utilitybo.money import ZERO, cents, percent, plain, total
from utilitybo.periods import LATEST, Period, add_months

Finding = MeterTest.Finding


@dataclass
class Restatement:
    """One account's periods, priced again. Each line is the change in a charge, beside its ledger account."""

    account: Account
    sheet: Working = field(default_factory=Working)
    lines: list[tuple[rating.Line, str]] = field(default_factory=list)
    periods: int = 0

    @property
    def amount(self) -> Decimal:
        return total(line.amount for line, _ in self.lines)

    def add(self, code: str, label: str, amount: Decimal, credited: str, how: str = "") -> None:
        if amount:
            self.lines.append((flat_line(code, label, self.sheet.dollars(label, amount, how)), credited))


def is_fast(test: MeterTest) -> bool:
    return test.finding == Finding.TESTED and test.error_percent > 0


def window_of(test: MeterTest) -> Period:
    """The days that are adjusted. They end when the meter came out, or else when it was tested."""
    rules = test.account.utility.rules.corrections
    assert test.tested_on
    end = min(test.installation.ends or date.max, test.tested_on)
    if test.finding == Finding.TAMPERED or (is_fast(test) and rules.half_since_test and test.fault_since):
        start = test.fault_since or end
    elif is_fast(test) and rules.half_since_test:
        overdue = max(end - add_months(test.last_tested_on, rules.test_interval_months), timedelta())
        start = max(
            end - timedelta(days=(end - test.last_tested_on).days // 2), add_months(end, -rules.refund_months) - overdue
        )
    else:
        months = rules.refund_months if is_fast(test) else rules.backbill_months
        start = max(add_months(end, -months), test.fault_since or test.last_tested_on)
    earlier = MeterTest.objects.filter(installation=test.installation, adjustments__isnull=False, pk__lt=test.pk)
    if (covered := earlier.aggregate(day=Max("tested_on"))["day"]) and (start := max(start, covered)) >= end:
        raise Refusal(f"An earlier test has already adjusted the bills to {covered}.")
    if start >= end:
        raise Refusal(f"The fault must have begun before {end}.")
    return Period(start, end)


def _usual_therms(issued: Issued, before: date, days: int) -> Decimal:
    """By the same time in the last year before the fault, or else by the three periods before it."""
    sound = [past for past in merged(issued.inputs.history) if past.period.end <= before and not past.estimated]
    middles = [add_months(issued.bill.period.middle, -12 * years) for years in range(1, 11)]
    like = [past for past in sound if any(day in past.period for day in middles)][-1:] or sound[-3:]
    return total(past.therms for past in like) * days / (sum(past.period.days for past in like) or 1)


def _unregistered(test: MeterTest, issued: Issued, window: Period) -> Decimal:
    """The therms that the meter missed in one bill; negative for those that it counted and were never used."""
    missed = ZERO
    for part in issued.planned.measured:
        if part.meter == test.installation.meter.number and (inside := part.period.intersection(window)):
            shown = part.register.therms(part.units, issued.bill.btu or NOMINAL_BTU) * inside.days / part.period.days
            if test.finding == Finding.TESTED:
                missed += shown / (1 + test.error_percent / 100) - shown
                continue
            others = (issued.bill.therms * inside.days / issued.bill.period.days - shown) * (
                len(issued.planned.measured) > 1
            )
            estimate = max(_usual_therms(issued, window.start, inside.days) - others, test.daily_therms * inside.days)
            missed += max(estimate - shown, ZERO)
    return cents(missed)


def restate(test: MeterTest, today: date) -> list[Restatement]:
    """For each account that had the meter at this premise. Customer and minimum charges are the same either way."""
    utility, window = test.account.utility, window_of(test)
    book, rules, found = load_book(utility), utility.rules.corrections, dict[int, Restatement]()
    had_it = test.installation.meter.installations.filter(account__premise=test.account.premise_id)
    # A fault is put right for everyone that it touched, but no one pays for another's tampering.
    ids = [test.account_id] if test.finding == Finding.TAMPERED else list(had_it.values_list("account", flat=True))
    interest = ZERO
    for issued in load_issued(ids, book, window.start, LATEST):
        if not (missed := _unregistered(test, issued, window)):
            continue
        bill, service = issued.bill, issued.service
        result = found.setdefault(bill.account_id, Restatement(issued.inputs.account))
        volume = service.cubic_feet and service.cubic_feet * (service.therms + missed) / service.therms
        right = rating.rate(book, replace(service, therms=service.therms + missed, cubic_feet=volume or None))
        billed = rating.rate(book, service)
        signed = [*right.lines, *(replace(line, amount=-line.amount, quantity=-line.quantity) for line in billed.lines)]
        for same in grouped(signed, lambda line: line.code).values():
            if amount := total(line.amount for line in same):
                change = replace(same[0], amount=amount, quantity=total(line.quantity for line in same))
                result.lines.append((change, ledger_account_for(change.kind, result.account, bill.supply)))
        how = f"{plain(right.therms, 2)} therms, not {plain(billed.therms, 2)}"
        difference = result.sheet.dollars(str(bill.period), right.total - billed.total, how)
        interest += difference * rules.tampering_interest * max((today - bill.due_on).days, 0) / 365
        result.periods += 1
    own = found.get(test.account_id) or Restatement(test.account)
    if test.account.service_since < test.account.starts > window.start:
        own.sheet.steps.append([f"Before {test.account.starts}", "Billed by an earlier system, and adjusted apart", ""])
    if test.finding == Finding.TAMPERED:
        how = f"{percent(rules.tampering_interest)} a year, from each bill's due date"
        own.add("interest", "Interest", cents(interest), GL.LATE_CHARGES, how)
        own.add("costs", "Investigation and protection", test.costs, GL.SERVICE_REVENUE)
    elif rules.deposit_offsets and own.amount > 0 and not test.independent:
        own.add("deposit", "Less the test deposit", -min(test.deposit, own.amount), GL.SERVICE_REVENUE)
    return [each for each in (found | {test.account_id: own}).values() if each.lines]
