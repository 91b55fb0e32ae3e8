"""restate_extensions"""

from accounts.corrections import Restatement


def restate_extensions(restatement: Restatement) -> None:
    """To be written."""
