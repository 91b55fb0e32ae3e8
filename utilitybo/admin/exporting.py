"""Any list, as it is filtered, as a file."""

import html
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.contrib.admin.utils import label_for_field, lookup_field
from django.db.models import Model
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.utils.text import slugify

from utilitybo.tables.downloads import table_download


def _cell(model_admin: Any, column: Any, record: Model) -> object:
    if name := getattr(column, "money_field", None):
        return getattr(record, name)
    field, _, value = lookup_field(column, record, model_admin)
    if getattr(field, "choices", None):
        return getattr(record, f"get_{column}_display")()
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    if isinstance(value, SafeString):
        return html.unescape(strip_tags(value))
    return value if value is None or isinstance(value, date | Decimal | int) else str(value)


def export_list(model_admin: Any, request: HttpRequest, file_format: str) -> HttpResponseBase:
    columns = {
        str(label_for_field(column, model_admin.model, model_admin) or "Note"): column
        for column in model_admin.get_list_display(request)
    }
    records = model_admin.get_changelist_instance(request).queryset.iterator(chunk_size=1000)
    rows = ({label: _cell(model_admin, column, record) for label, column in columns.items()} for record in records)
    return table_download(slugify(model_admin.opts.verbose_name_plural), list(columns), rows, file_format)
