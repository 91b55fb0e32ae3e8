"""restate_budgets"""

from accounts.corrections import Restatement


def restate_budgets(restatement: Restatement) -> None:
    """To be written."""
