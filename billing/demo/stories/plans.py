"""Stories of budget billing and summary billing, where the tariff offers them."""

from decimal import Decimal

from billing.demo.simulation import NON_PAYER, Simulation
from billing.plans.operations.budgets import join_budget
from billing.plans.operations.summaries import start_summary


def join_budget_billing(simulation: Simulation) -> None:
    """The first household pays a level amount."""
    if simulation.utility.rules.budget.in_use and simulation.households:
        household = simulation.households[0]
        monthly_therms = Decimal(round(household.monthly_therms))
        join_budget(account=household.account, day=simulation.first_month, monthly_therms=monthly_therms)


def start_a_summary_bill(simulation: Simulation) -> None:
    """A landlord gets one statement for the accounts that have no story of their own."""
    least_accounts = simulation.utility.rules.summary.least_accounts
    numbers = [account.number for account in simulation.accounts[NON_PAYER + 1 :]]
    if least_accounts and len(numbers) >= least_accounts:
        start_summary(
            utility=simulation.utility,
            customer="Example Rentals\n2 Landlord Lane\nSampleton, FL 00000",
            accounts=" ".join(numbers),
            statement_day=14,
            day=simulation.first_month,
        )
