"""What staff and programs can do, each described once for the admin and the API.

An app's `inputs.py` says what each action asks for. Its `actions.py` ties an input to a permission and to one
written-out call of an operation. The admin makes a button and a form of an action (`utilitybo.admin.buttons`), and
the API makes a route of it (`utilitybo.api.routes`).
"""

from utilitybo.actions.action import Action, Condition, list_action, record_action
from utilitybo.actions.given import Given
from utilitybo.actions.inputs import Input, Nothing, Reason

__all__ = ["Action", "Condition", "Given", "Input", "Nothing", "Reason", "list_action", "record_action"]
