"""What other apps' routes use to name an account, and to filter by one."""

from django_filters import FilterSet

from accounts.inputs import AccountId, AccountInput
from tariffs.api.fields import utility_filter
from utilitybo.api.fields import IdFilter

__all__ = ["AccountFilter", "AccountId", "AccountInput"]


class AccountFilter(FilterSet):
    utility = utility_filter("account__utility")
    account = IdFilter()
