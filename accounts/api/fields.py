from django_filters import FilterSet
from rest_framework import serializers

from accounts.models import Account
from tariffs.api.fields import utility_filter
from utilitybo.api.fields import Day, IdFilter
from utilitybo.api.views import Input


class AccountId(serializers.PrimaryKeyRelatedField[Account]):
    queryset = Account.objects.all()


class AccountInput(Input):
    """The arguments of an operation on one account."""

    account = AccountId()
    date = Day(past=True, source="day")


class AccountFilter(FilterSet):
    utility = utility_filter("account__utility")
    account = IdFilter()
