"""Stories of payment plans, mistakes put right, and the month end."""

import math
from decimal import Decimal

from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.queries import agreement_on
from billing.closing.operations import close_month
from billing.corrections.operations.adjusting import adjust_account
from billing.corrections.operations.rebilling import confirm_rebill, rebill_account
from billing.corrections.operations.testing import adjust_for_meter, record_result, request_test
from billing.demo.history import NON_PAYER, Year
from billing.plans.operations.budgets import join_budget
from billing.plans.operations.summaries import start_summary
from utilitybo.models import User
from utilitybo.periods import add_months


def join_plans(year: Year) -> None:
    """A household pays a level amount, and a landlord gets one statement."""
    rules, day = year.utility.rules, year.first_month
    for household in year.households[:1] if rules.budget.in_use else ():
        join_budget(account=household.account, day=day, monthly_therms=Decimal(round(household.monthly)))
    punctual = [each.account.number for each in year.households[NON_PAYER + 1 :]]
    if len(punctual) >= (rules.summary.least_accounts or math.inf):
        start_summary(
            utility=year.utility,
            customer="Example Rentals\n2 Landlord Lane\nSampleton, FL 00000",
            accounts=" ".join(punctual),
            statement_day=14,
            day=day,
        )


def correct_mistakes(year: Year) -> None:
    """A house on the wrong schedule, a fast meter, and a credit that needs a second person."""
    homes, today, clerk = year.accounts, year.today, User.objects.get(username="clerk")
    misplaced, since = homes[9], add_months(today.replace(day=1), -2)
    wrong = agreement_on(misplaced, today).schedule
    right = next(each for home in homes if (each := agreement_on(home, today).schedule) != wrong)
    change_agreement(account=misplaced, new=NewAgreement(right), starts=since, reason="Misplaced", correcting=True)
    reason = "The account was on the wrong schedule."
    rebill = rebill_account(account=misplaced, since=since, reason=reason, day=today, by=clerk)
    confirm_rebill(rebill=rebill, day=today, by=clerk)
    tested_on = homes[10].bills.latest("ends").ends
    test = request_test(account=homes[10], day=tested_on, by_customer=True, by=clerk)
    record_result(test=test, day=tested_on, error_percent=Decimal("4.5"), by=clerk)
    adjust_for_meter(test=test, day=today, by=clerk)
    adjust_account(account=homes[11], amount=Decimal(-140), reason="Gas lost at a leaking union", day=today, by=clerk)


def close_books(year: Year) -> None:
    """Last month is left for the visitor to close."""
    accountant = User.objects.get(username="accountant")
    close_month(utility=year.utility, month=add_months(year.today, -2), by=accountant)
