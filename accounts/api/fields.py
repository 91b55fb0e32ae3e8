from typing import Any

from django_filters import FilterSet
from rest_framework import serializers

from accounts.models import Account, Installation
from tariffs.api.fields import utility_filter
from utilitybo.actions import Input
from utilitybo.api.fields import Day, IdFilter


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


class AccountFilter(FilterSet):
    utility = utility_filter("account__utility")
    account = IdFilter()
