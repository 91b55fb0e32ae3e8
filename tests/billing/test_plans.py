"""Budget billing and summary billing."""

from functools import partial
from itertools import pairwise

import pytest

from accounts.operations.opening import end_service
from billing.bills.documents import render_bill
from billing.corrections.operations.rebilling import confirm_rebill, start_rebill
from billing.payments.models import Refund
from billing.plans.models import SummaryPlan, SummaryStatement
from billing.plans.operations import budgets, summaries
from billing.plans.statements import statement_response
from tests.office import D, day
from tests.pages import pdf_pages, submit
from utilitybo.admin.links import admin_url, list_url
from utilitybo.errors import Refusal
from utilitybo.periods import add_months

WINTRY = [40, 30, 20, 10, 10, 10, 10, 10, 10, 20, 30, 40]


def bill_and_pay(office, first, months):
    """Bill on the 5th, pay what is asked on the 10th, and do what falls due."""
    for month in (add_months(day(first), ahead) for ahead in range(months)):
        office.daily(month)
        office.bill(month.replace(day=5))
        if office.balance() > 0:
            office.pay(month.replace(day=10), office.balance())


def deferred(office):
    return D(office.books().get("142.1", 0))


def assert_year_adds_up(office):
    """Every dollar charged has been paid, is owed or is deferred, and the last bill says how much is deferred."""
    cash = D(office.books()["131"])
    charges = sum(bill.charges for bill in office.bills())
    assert cash + deferred(office) + office.balance() == charges
    assert office.bills()[-1].deferred_balance == deferred(office)


def test_a_budget_year_at_florida_city_gas(fcg):
    fcg.open("RS-100", "2024-01-01", service_since="2020-01-01")
    months = [add_months(day("2023-01-01"), n) for n in range(13)]
    fcg.load_rows(
        "usage",
        [{"meter": "M1", "from": a, "to": b, "therms": t} for (a, b), t in zip(pairwise(months), WINTRY, strict=True)],
    )
    fcg.use("2024-01-01", *WINTRY)
    budget = budgets.join_budget(account=fcg.account(), day=day("2024-01-02"))
    assert budget.amount == D("48.98")  # 20 therms: 19.00 + 11.48 + 16.00 + 2.00 + 0.50.
    bill_and_pay(fcg, "2024-02-01", 12)

    # Six bills of 78.47, 63.73, 48.98 and 34.24 three times leave 0.02 at August's reset. In May it was 44.24, a
    # third of which is under 35%. In November the balance is −44.22, and a ninth of it is too.
    assert {str(bill.budget_amount) for bill in fcg.bills()} == {"48.98"}
    assert_year_adds_up(fcg)
    assert "This bill defers $29.49" in pdf_pages(render_bill(fcg.bills()[0]))[0]

    fcg.daily("2025-02-01")
    budget.refresh_from_db()
    assert budget.amount == D("48.98")


def test_the_half_year_review_needs_only_five_dollars_and_clears_the_balance(fcg):
    fcg.open("RS-100", "2024-11-01")
    fcg.use("2024-11-01", 20, 20)
    budget = budgets.join_budget(account=fcg.account(), day=day("2024-11-02"), monthly_therms=D(17))
    bill_and_pay(fcg, "2024-12-01", 3)
    budget.refresh_from_db()
    assert budget.amount == D("50.45")  # Two bills of 48.98 at 44.56 leave 8.84, over six months.


def test_the_first_amount_is_normalized_where_degree_days_are_on_file(fcg):
    fcg.open("RS-100", "2024-01-01")
    days = [(add_months(day("2024-01-01"), n + 1) - add_months(day("2024-01-01"), n)).days for n in range(12)]
    fcg.use("2024-01-01", days[0] + 57, *days[1:])
    fcg.bill("2025-01-05")
    fcg.load_rows("degree_days", [{"month": f"2024-{n:02}-01", "actual": 10, "normal": 20} for n in range(1, 13)])
    # 366 therms of base use, and twice 57 for heat, are 40 a month.
    assert budgets.first_amount(fcg.account(), day("2025-01-06"))[0] == D("78.47")
    with pytest.raises(Refusal, match="must be paid first"):
        budgets.join_budget(account=fcg.account(), day=day("2025-01-06"))


def test_a_budget_year_at_peoples_refunds_its_credit_and_leaving_settles_the_rest(pgs):
    pgs.factors("2014-01-01", CIBSR=0).open("RS", "2023-01-01")
    pgs.use("2023-01-01", *[20] * 12, *[18] * 12, 50, 18)
    bill_and_pay(pgs, "2023-02-01", 12)
    budget = budgets.join_budget(account=pgs.account(), day=day("2024-01-15"))
    bill_and_pay(pgs, "2024-02-01", 12)
    assert budget.amount == 42
    assert deferred(pgs) == D("-26.40")
    assert_year_adds_up(pgs)

    pgs.daily("2025-01-15")
    assert Refund.objects.get().amount == D("26.40")
    assert deferred(pgs) == 0
    bill_and_pay(pgs, "2025-02-01", 1)
    budgets.leave_budget(budget=budget, reason="Asked", day=day("2025-02-20"))
    pgs.bill("2025-03-05")
    assert pgs.billed("budget_amount", "deferred")[-2:] == [("39.80", "35.20"), ("0.00", "-35.20")]
    assert deferred(pgs) == 0


def test_late_charges_are_on_the_budget_amount_and_collections_bar_it_for_a_year(pgs):
    account = pgs.factors("2014-01-01", CIBSR=0).open("RS", "2024-01-01")
    budgets.join_budget(account=account, day=day("2024-01-02"), monthly_therms=D(20))
    pgs.use("2024-01-01", 200)
    pgs.bill("2024-02-05")
    pgs.daily("2024-02-26")
    assert pgs.ledger("1", "late_charge")[0][2] == "0.63"
    for when in ("2024-03-04", "2024-04-02"):
        pgs.visit("collection", when)
    assert "may rejoin on 2025-04-02" in budgets.why_not(account, day("2025-04-01"))


@pytest.fixture
def budget_in_credit(fcg):
    """A plan of 48.98 for 20 therms, whose first bill of 34.24 for 10 is paid. That leaves a credit of 14.74."""
    account = fcg.open("RS-100", "2024-01-01")
    budget = budgets.join_budget(account=account, day=day("2024-01-02"), monthly_therms=D(20))
    fcg.use("2024-01-01", 10)
    bill_and_pay(fcg, "2024-02-01", 1)
    budget.refresh_from_db()
    return budget


def test_a_deferred_credit_is_paid_out_once(fcg, budget_in_credit, browser, time_machine):
    time_machine.move_to("2024-02-15 15:00Z")
    clerk = browser()
    submit(clerk, admin_url(budget_in_credit, "pay_out"))
    assert Refund.objects.get().amount == D("14.74")
    assert deferred(fcg) == 0
    assert "no deferred credit" in submit(clerk, admin_url(budget_in_credit, "pay_out"))

    submit(clerk, admin_url(budget_in_credit, "leave"), reason="Asked")
    budget_in_credit.refresh_from_db()
    assert budget_in_credit.ends == day("2024-02-15")
    assert not budget_in_credit.for_arrears


def test_a_plan_ends_with_service_and_a_closed_account_cannot_join(fcg, budget_in_credit):
    end_service(account=fcg.account(), day=day("2024-03-01"), readings={"M1": 20})
    fcg.bill("2024-03-05")
    budget_in_credit.refresh_from_db()
    assert budget_in_credit.why_ended == "Service ended"
    assert fcg.bills()[-1].amount_due == D("19.50")  # 34.24, less the credit of 14.74.
    with pytest.raises(Refusal, match="not offered"):
        budgets.join_budget(account=fcg.account(), day=day("2024-03-06"))


def test_a_program_starts_a_budget_plan(fcg, api, time_machine):
    time_machine.move_to("2024-01-02 15:00Z")
    account = fcg.open("RS-100", "2024-01-01")
    program = api()
    assert "no bills to go by" in program.post("/api/v1/budgets/", {"account": account.pk}, format="json").text
    answer = program.post("/api/v1/budgets/", {"account": account.pk, "monthly_therms": "20"}, format="json")
    assert answer.json()["amount"] == "48.98"


def test_staff_start_regroup_collect_and_end_a_summary_plan(pgs, browser, time_machine):
    time_machine.move_to("2024-01-10 15:00Z")
    numbers = [str(n) for n in range(1, 12)]
    pgs.factors("2014-01-01", CIBSR=0).load_rows("accounts", [pgs.row("RS", "2024-01-01", n) for n in numbers])
    pgs.load_rows("reads", [{"meter": f"M{n}", "date": "2024-02-01", "reading": 0} for n in numbers])
    clerk = browser()
    submit(
        clerk, list_url(SummaryPlan, "start"), customer="Sample\n1 Main St", accounts=" ".join(numbers), statement_day=8
    )
    plan = SummaryPlan.objects.get()

    submit(clerk, admin_url(plan, "group"), group="North", statement_day=20, accounts="1, 2")
    submit(clerk, admin_url(plan, "drop"), accounts="11")
    assert "fewer than 10 accounts" in submit(clerk, admin_url(plan, "drop"), accounts="10")
    assert {group.name: group.members.count() for group in plan.groups.all()} == {"All": 8, "North": 2}

    pgs.bill("2024-02-05")
    pgs.daily("2024-02-08")
    time_machine.move_to("2024-02-09 15:00Z")
    clerk = browser()
    # Eight customer charges of 20.00.
    statement = SummaryStatement.objects.get(group__name="All")
    assert "Unpaid $60.00" in submit(clerk, admin_url(statement, "pay"), amount="100")

    submit(clerk, admin_url(plan, "end"), reason="Sold")
    assert not plan.groups.filter(members__isnull=False).exists()


def test_a_summary_statement_takes_one_payment_and_lapses_after_ten_days(pgs):
    pgs.factors("2014-01-01", CIBSR=0)
    numbers = [str(n) for n in range(1, 11)]
    pgs.load_rows("accounts", [pgs.row("RS", "2024-01-01", n) for n in numbers])
    pgs.load_rows(
        "reads",
        [{"meter": f"M{n}", "date": f"2024-0{m}-01", "reading": int(n) * (m - 1)} for n in numbers for m in (2, 3)],
    )
    start = partial(
        summaries.start_summary,
        utility=pgs.utility,
        customer="Sample Rentals\n1 Main Street",
        statement_day=8,
        day=day("2024-01-10"),
    )
    with pytest.raises(Refusal, match="needs 10 accounts, not 9"):
        start(accounts=" ".join(numbers[1:]))
    plan = start(accounts=" ".join(numbers))
    pgs.bill("2024-02-05")
    pgs.daily("2024-02-08")
    statement = SummaryStatement.objects.get()
    assert statement.amount == D("260.50")  # Ten customer charges, and 55 therms at 1.10.
    assert len(pdf_pages(statement_response(statement, None).content)) == 11
    summaries.pay_statement(statement=statement, amount=statement.amount, day=day("2024-02-18"))
    assert [pgs.balance(n) for n in numbers] == [0] * 10

    pgs.bill("2024-03-05")
    for when, ended in (("2024-03-08", None), ("2024-03-18", None), ("2024-03-19", day("2024-03-19"))):
        pgs.daily(when)
        plan.refresh_from_db()
        assert plan.ends == ended


def test_a_summary_check_pays_corrected_bills_and_bounces_with_one_fee(pgs):
    numbers = [str(n) for n in range(1, 11)]
    pgs.factors("2014-01-01", CIBSR=0).load_rows("accounts", [pgs.row("RS", "2024-01-01", n) for n in numbers])
    pgs.load_rows("reads", [{"meter": f"M{n}", "date": "2024-02-01", "reading": 10 * int(n)} for n in numbers])
    summaries.start_summary(
        utility=pgs.utility,
        customer="Sample\n1 Main St",
        accounts=" ".join(numbers),
        statement_day=8,
        day=day("2024-01-10"),
    )
    pgs.bill("2024-02-05")
    pgs.daily("2024-02-08")
    pgs.factors("2024-01-01", PGA="0.70")
    when = day("2024-02-09")
    confirm_rebill(rebill=start_rebill(utility=pgs.utility, since=day("2024-01-01"), reason="Ours", day=when), day=when)
    # Ten customer charges, and 550 therms at 1.00.
    summaries.pay_statement(statement=SummaryStatement.objects.get(), amount=D(750), day=when, reference="77")
    assert [pgs.balance(n) for n in numbers] == [0] * 10
    pgs.load("returns", "reference,date\n77,2024-02-14")
    assert pgs.books()["142"] == "790.00"
