from collections.abc import Callable
from inspect import signature
from typing import Any

from django.utils import timezone

Operation = Callable[..., Any]


def call_for(user: Any, operation: Operation, record: Any = None, /, **given: Any) -> Any:
    """Call an operation for a person, now.

    A record goes to its first parameter, the person to `by`, and today's date to a `day` or `today` not given.
    """
    wanted, today = signature(operation).parameters, timezone.localdate()
    known = {name: value for name, value in {"by": user, "day": today, "today": today}.items() if name in wanted}
    return operation(**({} if record is None else {next(iter(wanted)): record}) | known | given)
