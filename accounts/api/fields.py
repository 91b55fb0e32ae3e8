"""The filter that other apps' routes use to find one account's records."""

from django_filters import FilterSet

from tariffs.api.fields import utility_filter
from utilitybo.api.fields import IdFilter


class AccountFilter(FilterSet):
    utility = utility_filter("account__utility")
    account = IdFilter()
