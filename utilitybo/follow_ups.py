"""How a lower app runs what higher apps do after it, without importing them.

The steps are written out, in order, in the module that `settings.FOLLOW_UPS` names. Each app's `events.py` runs the
lists that belong to it.
"""

from collections.abc import Callable, Sequence
from typing import cast

from django.conf import settings
from django.utils.module_loading import import_string


def steps_of(list_name: str) -> Sequence[Callable[..., object]]:
    """The steps of one list of follow-ups, such as "AFTER_POSTING"."""
    return cast(Sequence[Callable[..., object]], import_string(f"{settings.FOLLOW_UPS}.{list_name}"))
