"""The base of the admin's lists of records that belong to accounts."""

from typing import Any

from utilitybo.admin.base import RecordAdmin


class AccountRecordAdmin(RecordAdmin):
    """Records that each belong to an account."""

    list_filter: list[Any] = ["account__utility"]
    list_select_related = ["account__customer"]
    search_fields = ["=account__number", "account__customer__name"]
    search_help_text = "An account number or a name"
    ordering = ["-id"]
