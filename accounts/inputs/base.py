"""How any app's input names an account."""

from typing import Any

from rest_framework import serializers

from accounts.models import Account, Installation
from utilitybo.actions import Given, Input
from utilitybo.api.fields import Day

# The valid values of an input, which are a dictionary if it is nested in another.
Values = Given | dict[str, Any]


class AccountId(serializers.PrimaryKeyRelatedField[Account]):
    """An account's id. The admin finds the account by searching."""

    queryset = Account.objects.all()

    def __init__(self, **options: Any) -> None:
        options.setdefault("style", {"picker": (Installation, "account")})
        super().__init__(**options)


class AccountInput(Input):
    """The arguments of an operation on one account."""

    account = AccountId()
    date = Day(past=True, source="day")
