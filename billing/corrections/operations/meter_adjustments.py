"""restate_meter_adjustments"""

from accounts.corrections import Restatement


def restate_meter_adjustments(restatement: Restatement) -> None:
    """To be written."""
