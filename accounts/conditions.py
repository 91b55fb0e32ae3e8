"""When an action on an account makes sense."""

from utilitybo.actions import Condition

IS_OPEN = Condition(lambda account: account.ends is None, "This account is closed.")
IS_CLOSED = Condition(lambda account: account.ends is not None, "This is only for an account whose service has ended.")
