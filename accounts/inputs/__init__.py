"""What the actions on accounts ask for."""

from accounts.inputs.base import AccountId, AccountInput

__all__ = ["AccountId", "AccountInput"]
