"""restate_refunds"""

from accounts.corrections import Restatement


def restate_refunds(restatement: Restatement) -> None:
    """To be written."""
