"""Meter tests: the deposit, the result, and the adjustment that follows."""

from dataclasses import asdict
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Max

from accounts.models import Account
from accounts.queries import lock_account, lock_accounts
from billing.arrears.operations.safeguards import record_incident
from billing.corrections.metering import is_fast, restate, window_of
from billing.corrections.models import MeterAdjustmentLine, MeterTest
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.operations import NewEntry, Transfer, charge, post, reversal_of
from billing.letters.models import Letter
from billing.letters.writing import letter
from tariffs.rules.credit import fee_for
from tariffs.vocabulary import Blemish
from utilitybo.errors import Refusal
from utilitybo.models import User
from utilitybo.money import ZERO, check_amount, plain
from utilitybo.periods import add_months

Status, Finding = MeterTest.Status, MeterTest.Finding


class UnableToTest(Refusal):
    pass


@transaction.atomic
def request_test(
    *,
    account: Account,
    day: date,
    meter: str = "",
    last_tested_on: date | None = None,
    by_customer: bool = False,
    capacity: int | None = None,
    independent: bool = False,
    cost: Decimal | None = None,
    by: User | None = None,
) -> MeterTest:
    """With no meter named, it is the account's latest. A deposit or a cost is charged to the account at once."""
    account, rules = lock_account(account), account.utility.rules.corrections
    fitted = account.installations.filter(**{"meter__number": meter} if meter else {}).order_by("starts").last()
    if fitted is None:
        raise UnableToTest(f"Account {account.number} has had no meter {meter}".strip() + ".")
    earlier = MeterTest.objects.filter(installation__meter=fitted.meter)
    if earlier.exclude(status=Status.CLOSED).exists():
        raise UnableToTest(f"{fitted} already has a test that is not closed.")
    known = last_tested_on or earlier.aggregate(day=Max("tested_on"))["day"]
    first = fitted.meter.installations.earliest("starts")
    last = known or (first.account.service_since if first.starts == first.account.starts else first.starts)
    if last > day:
        raise UnableToTest(f"Its last test cannot be after {day}.")
    repeated = by_customer and bool(known) and add_months(last, rules.free_test_months) > day
    if independent and cost is None:
        raise UnableToTest("Give the independent test's cost.")
    if cost is not None:
        check_amount(cost)
        if not (independent or (repeated and not rules.test_deposits)):
            raise UnableToTest(
                "A cost is only for an independent test, or a second one where the tariff sets no deposit."
            )
    elif repeated and rules.test_deposits:
        if not capacity:
            raise UnableToTest("The meter was tested within the year, so the deposit goes by its capacity. Give that.")
        cost = fee_for(rules.test_deposits, Decimal(capacity))
    test = MeterTest(
        account=account,
        installation=fitted,
        requested_on=day,
        last_tested_on=last,
        independent=independent,
        deposit=cost or ZERO,
    )
    if cost:
        words = "Independent meter test" if independent else "Meter test deposit"
        owed = charge(
            account.pk, day, Entry.Kind.METER_TEST, words, GL.SERVICE_REVENUE, cost, due_on=account.due_date(day)
        )
        [test.deposit_entry] = post(account.utility, [owed], by=by)
    test.save()
    return test


def _at(test: MeterTest, status: str) -> MeterTest:
    lock_accounts(Account.objects.filter(premise=test.account.premise_id))
    test = MeterTest.objects.get(pk=test.pk)
    if test.status != status:
        raise UnableToTest(f"This cannot be done now, as the test's status is “{test.get_status_display()}”.")
    return test


@transaction.atomic
def record_result(
    *,
    test: MeterTest,
    day: date,
    finding: str = Finding.TESTED,
    error_percent: Decimal = ZERO,
    fault_since: date | None = None,
    daily_therms: Decimal = ZERO,
    costs: Decimal = ZERO,
    by: User | None = None,
) -> MeterTest:
    """A meter that is fast has its deposit refunded. Any adjustment is shown, and waits to be posted."""
    test, rules = _at(test, Status.REQUESTED), test.account.utility.rules.corrections
    if day < test.requested_on or not -100 < error_percent < 1000:
        raise UnableToTest(f"The test cannot be before {test.requested_on}, nor its error 100% slow or 1,000% fast.")
    if finding != Finding.TESTED and (error_percent or not fault_since):
        raise UnableToTest("For a meter that stopped or was tampered with, give the day that it began, and no error.")
    if costs and finding != Finding.TAMPERED:
        raise UnableToTest("Costs are only for tampering.")
    test.tested_on, test.finding, test.error_percent = day, finding, error_percent
    test.fault_since, test.daily_therms, test.costs = fault_since, daily_therms, costs
    faulty = finding != Finding.TESTED or abs(error_percent) > rules.tolerance * 100
    test.status = Status.TO_ADJUST if faulty else Status.CLOSED
    if faulty and not restate(test, day) and finding != Finding.TESTED:
        raise UnableToTest("The earlier bills show no gas missing. Give an estimate of the therms a day.")
    test.save()
    if test.deposit_entry and error_percent > rules.deposit_tolerance * 100:
        refund = reversal_of(test.deposit_entry, day=day, kind=Entry.Kind.METER_TEST, description="Meter test refunded")
        post(test.account.utility, [refund], by=by)
    if finding == Finding.TAMPERED:
        record_incident(account=test.account, kind=Blemish.TAMPERING, day=day, note=str(test))
    return test


def _finding(test: MeterTest) -> str:
    what = {Finding.STOPPED.value: "not registering your gas", Finding.TAMPERED.value: "to have been tampered with"}
    error = f"{plain(abs(test.error_percent))}% {'fast' if is_fast(test) else 'slow'}"
    return (
        f"{test.installation} was found {what.get(test.finding, error)} on {test.tested_on}. "
        f"This covers {window_of(test)}."
    )


@transaction.atomic
def adjust_for_meter(*, test: MeterTest, day: date, by: User | None = None) -> MeterTest:
    """Post the refund or back-bill, and write the letter."""
    test, utility = _at(test, Status.TO_ADJUST), test.account.utility
    if (test.account.billed_through or date.min) < (end := window_of(test).end):
        raise UnableToTest(
            f"The account must first be billed through {end}, so that the meter's last days are covered."
        )
    for result in restate(test, day):
        account, amount, due = result.account, result.amount, result.account.due_date(day)
        transfers = [Transfer(GL.RECEIVABLE, credited, line.amount) for line, credited in result.lines]
        new = NewEntry(
            account.pk,
            day,
            Entry.Kind.METER_ERROR,
            f"Adjustment for meter {test.installation.meter}",
            transfers,
            due if amount > 0 else None,
        )
        result.sheet.dollars("Total", amount)
        spread = result.periods if amount > 0 and result.periods > 1 and test.finding != Finding.TAMPERED else 0
        facts = {
            "amount": abs(amount),
            "credit": amount < 0,
            "due": due,
            "months": spread,
            "working": result.sheet.steps,
        }
        written = letter(
            account,
            Letter.Kind.METER_ERROR,
            day,
            to=(),
            finding=_finding(test),
            source=utility.rules.corrections.source,
            **facts,
        )
        written.save()
        adjustment = test.adjustments.create(entry=post(utility, [new], by=by)[0], letter=written)
        MeterAdjustmentLine.objects.bulk_create(
            MeterAdjustmentLine(adjustment=adjustment, ledger_account=credited, **asdict(line))
            for line, credited in result.lines
        )
    test.status = Status.CLOSED
    test.save()
    return test


@transaction.atomic
def reopen_test(*, test: MeterTest) -> MeterTest:
    """For a result that was entered wrongly, before any bill is adjusted."""
    test = _at(test, Status.TO_ADJUST)
    if test.deposit_entry and hasattr(test.deposit_entry, "reversal"):
        test.deposit, test.deposit_entry = ZERO, None
    test.status = Status.REQUESTED
    test.save()
    return test
