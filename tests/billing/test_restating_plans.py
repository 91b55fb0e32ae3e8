"""Budget plans and summary statements, when the facts behind them are put right.

Peoples' sample rates are $20.00 a month and $1.10 a therm, on RS and SGS alike.
"""

import pytest

from accounts.models import Account, Read
from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.operations.corrections import restate_accounts
from accounts.operations.reads import correct_read
from billing.bills.operations.restating import cancel_bill
from billing.ledger.chart import GL
from billing.ledger.models import Entry
from billing.ledger.queries import balances_in
from billing.orders.models import Order
from billing.plans.models import Budget, SummaryStatement
from billing.plans.operations import budgets, summaries
from billing.plans.statements import statement_panels
from tests.office import D, day


@pytest.fixture
def office(pgs, time_machine):
    time_machine.move_to("2024-04-10 15:00Z")
    return pgs.factors("2014-01-01", CIBSR=0)


@pytest.fixture
def plan(office):
    """It asks for $42.00. Each month's 30 therms cost $53.00, and so defer $11.00. The first bill is out."""
    account = office.open("RS", "2024-01-01")
    budget = budgets.join_budget(account=account, day=day("2024-01-02"), monthly_therms=D(20))
    office.use("2024-01-01", 30, 30, 30)
    office.bill("2024-02-05")
    return budget


def restate(office, when="2024-04-10"):
    """Doing it a second time posts nothing."""
    account_ids = list(office.utility.accounts.values_list("pk", flat=True))
    restate_accounts(utility=office.utility, account_ids=account_ids, day=day(when), since=day("2023-01-01"))
    posted = Entry.objects.count()
    restate_accounts(utility=office.utility, account_ids=account_ids, day=day(when), since=day("2023-01-01"))
    assert Entry.objects.count() == posted


def owed_and_deferred(office, number="1"):
    account_id = office.account(number).pk
    return office.balance(number), balances_in(GL.BUDGET, [account_id])[account_id]


def fix_read(when, reading, meter="M1"):
    read = Read.objects.get(date=when, status="accepted", installation__meter__number=meter)
    correct_read(read=read, reading=reading, reason="Misread")


def move_to(office, code, customer_class, starts):
    new = NewAgreement(office.utility.schedules.get(code=code))
    change_agreement(
        account=office.account(),
        starts=day(starts),
        new=new,
        customer_class=customer_class,
        reason="Seen",
        correcting=True,
    )


def test_a_move_keyed_on_time_ends_the_plan_after_the_last_bill_on_the_old_schedule(office, plan):
    office.rules("budget", schedules=["RS"])
    move_to(office, "SGS", "commercial", "2024-03-10")
    office.bill("2024-03-05")
    office.bill("2024-04-05")
    plan.refresh_from_db()
    assert plan.ends == day("2024-03-10")
    assert office.billed("deferred") == ["11.00", "11.00", "-22.00"]


def test_a_late_move_to_a_schedule_without_the_plan_ends_it_and_moving_back_resumes_it(office, plan):
    office.rules("budget", schedules=["RS"])
    office.bill("2024-03-05")
    office.bill("2024-04-05")
    move_to(office, "SGS", "commercial", "2024-02-01")
    restate(office)
    plan.refresh_from_db()
    assert plan.ends == day("2024-02-01")
    assert owed_and_deferred(office) == (159, 0)

    move_to(office, "RS", "residential", "2024-02-01")
    restate(office)
    plan.refresh_from_db()
    assert plan.ends is None
    assert owed_and_deferred(office) == (126, 33)


def test_a_shut_off_keyed_late_ends_the_plan_on_its_day_and_undoing_it_resumes_the_plan(office, plan):
    office.bill("2024-03-05")
    shut_off = Order.objects.create(
        utility=office.utility,
        kind="shut_off",
        cause="non_payment",
        account=plan.account,
        premise=plan.account.premise,
        scheduled_on=day("2024-03-04"),
        status="completed",
        completed_at="2024-03-04 15:00Z",
    )
    restate(office, "2024-03-10")
    plan.refresh_from_db()
    assert plan.ends == day("2024-03-04")
    assert plan.for_arrears
    office.bill("2024-04-05")
    assert owed_and_deferred(office) == (159, 0)

    Order.objects.filter(pk=shut_off.pk).update(status="cancelled")
    restate(office)
    plan.refresh_from_db()
    assert not plan.for_arrears
    assert plan.next_on == day("2024-07-02")
    assert owed_and_deferred(office) == (126, 33)
    # The review of April 2, which was missed, finds two bills of $53.00.
    assert plan.amount == 53


def test_a_bill_made_final_settles_the_plan_and_made_regular_again_does_not(office, plan):
    office.bill("2024-03-05")
    office.bill("2024-04-05")
    Account.objects.update(ends="2024-03-01")
    restate(office)
    assert owed_and_deferred(office) == (106, 0)

    Account.objects.update(ends=None)
    restate(office)
    assert Budget.objects.get().ends is None
    assert office.billed("budget_amount") == ["42.00", "42.00", "42.00"]
    assert owed_and_deferred(office) == (126, 33)


def test_a_plan_that_the_customer_left_stays_ended_and_a_canceled_bill_settles_nothing(office, plan):
    budgets.leave_budget(budget=plan, reason="Asked", day=day("2024-02-20"))
    office.bill("2024-03-05")
    fix_read("2024-02-01", 40)
    restate(office)
    assert owed_and_deferred(office) == (106, 0)
    cancel_bill(bill=office.bills()[-1], reason="Wrong", day=day("2024-04-10"))
    assert sum(owed_and_deferred(office)) == 64
    assert Budget.objects.get().ends == day("2024-02-20")


def test_an_amount_that_went_by_a_wrong_bill_is_worked_out_again(office):
    account = office.open("RS", "2024-01-01")
    office.use("2024-01-01", 80)
    office.bill("2024-02-05")
    plan = budgets.join_budget(account=account, day=day("2024-02-06"))
    assert plan.amount == 108
    fix_read("2024-02-01", 20)
    restate(office, "2024-02-10")
    office.read("2024-03-01", 50)
    office.bill("2024-03-05")
    assert office.billed("budget_amount", "deferred")[-1] == ("42.00", "11.00")


def test_a_reset_refunds_the_credit_that_corrected_bills_leave(office):
    account = office.open("RS", "2023-01-01")
    plan = budgets.join_budget(account=account, day=day("2023-01-10"), monthly_therms=D(20))
    office.use("2023-01-01", *[20] * 12)
    office.bill("2024-01-05")
    office.daily("2024-01-10")
    office.factors("2023-01-01", PGA="0.70")
    restate(office, "2024-01-15")
    plan.refresh_from_db()
    assert plan.amount == 40
    assert owed_and_deferred(office) == (480, 0)


def test_a_summary_statement_is_paid_in_full_though_one_bill_has_since_gone_up_and_one_is_canceled(office):
    numbers = [str(n) for n in range(1, 11)]
    office.load_rows("accounts", [office.row("RS", "2024-01-01", n) for n in numbers])
    office.load_rows("reads", [{"meter": f"M{n}", "date": "2024-02-01", "reading": 10} for n in numbers])
    plan = summaries.start_summary(
        utility=office.utility,
        customer="Sample\n1 Main St",
        accounts=" ".join(numbers),
        statement_day=8,
        day=day("2024-01-10"),
    )
    office.bill("2024-02-05")
    office.daily("2024-02-08")
    fix_read("2024-02-01", 20)
    restate(office, "2024-02-10")
    cancel_bill(bill=office.bills("2")[0], reason="Wrong", day=day("2024-02-10"))
    summaries.pay_statement(statement=SummaryStatement.objects.get(), amount=D(279), day=day("2024-02-15"))
    office.daily("2024-03-08")
    plan.refresh_from_db()
    assert plan.ends is None

    _totals, accounts = statement_panels(SummaryStatement.objects.latest("date"))
    assert accounts.rows[0][2:4] == [10, 11]
    assert accounts.points == ["Bill 1-002 replaces bill 1-001, so only the difference is new."]


def test_a_review_that_is_held_after_a_correction_goes_by_the_corrected_bills(fcg, time_machine):
    time_machine.move_to("2024-05-06 12:00-04:00")
    account = fcg.open("RS-100", "2024-01-01")
    budget = budgets.join_budget(account=account, day=day("2024-01-10"), monthly_therms=D(12))
    fcg.use("2024-01-01", 20, 20, 50)
    for when in ("2024-02-05", "2024-03-05", "2024-04-05"):
        fcg.bill(when)
    correct_read(read=Read.objects.get(reading=90), reading=60, reason="Misread")
    restate_accounts(utility=fcg.utility, account_ids=[account.pk], day=day("2024-05-06"))

    fcg.daily("2024-05-06")
    budget.refresh_from_db()
    # On May 1, three bills of $48.98 had asked for $37.19 each. That is cleared in the three months to August.
    assert budget.amount == D("48.98") + D("11.79")
