"""Stories of mistakes put right, and of the month end."""

from decimal import Decimal

from accounts.operations.agreements import NewAgreement, change_agreement
from accounts.queries import agreement_on
from billing.closing.operations import close_month
from billing.corrections.operations.adjusting import adjust_account
from billing.corrections.operations.rebilling import confirm_rebill, rebill_account
from billing.corrections.operations.testing import adjust_for_meter, record_result, request_test
from billing.demo.simulation import Simulation
from utilitybo.models import User
from utilitybo.periods import add_months


def rebill_a_wrong_schedule(simulation: Simulation) -> None:
    today = simulation.today
    clerk = User.objects.get(username="clerk")
    account = simulation.accounts[9]
    since = add_months(today.replace(day=1), -2)

    wrong_schedule = agreement_on(account, today).schedule
    schedules_in_use = (agreement_on(neighbor, today).schedule for neighbor in simulation.accounts)
    right_schedule = next(schedule for schedule in schedules_in_use if schedule != wrong_schedule)
    change_agreement(
        account=account, new=NewAgreement(right_schedule), starts=since, reason="Misplaced", correcting=True
    )
    rebill = rebill_account(
        account=account, since=since, reason="The account was on the wrong schedule.", day=today, by=clerk
    )
    confirm_rebill(rebill=rebill, day=today, by=clerk)


def adjust_for_a_fast_meter(simulation: Simulation) -> None:
    clerk = User.objects.get(username="clerk")
    account = simulation.accounts[10]
    tested_on = account.bills.latest("ends").ends
    test = request_test(account=account, day=tested_on, by_customer=True, by=clerk)
    record_result(test=test, day=tested_on, error_percent=Decimal("4.5"), by=clerk)
    adjust_for_meter(test=test, day=simulation.today, by=clerk)


def propose_a_large_credit(simulation: Simulation) -> None:
    """It waits for a second person."""
    adjust_account(
        account=simulation.accounts[11],
        amount=Decimal(-140),
        reason="Gas lost at a leaking union",
        day=simulation.today,
        by=User.objects.get(username="clerk"),
    )


def close_the_books(simulation: Simulation) -> None:
    """Last month is left for the visitor to close."""
    accountant = User.objects.get(username="accountant")
    close_month(utility=simulation.utility, month=add_months(simulation.today, -2), by=accountant)
