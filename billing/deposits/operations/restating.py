"""restate_deposits"""

from accounts.corrections import Restatement


def restate_deposits(restatement: Restatement) -> None:
    """To be written."""
