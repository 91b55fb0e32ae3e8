"""Addresses of the admin's pages, and links to them."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString


def _route(model: Model | type[Model], view: str) -> str:
    return f"admin:{model._meta.app_label}_{model._meta.model_name}_{view}"


def admin_url(record: Model, action: str = "change") -> str:
    """A record's page, or the page of one of its buttons."""
    return reverse(_route(record, action), args=[record.pk])


def list_url(model: type[Model], action: str = "changelist", **query: Any) -> str:
    """A model's list, or the page of a button above it."""
    url = reverse(_route(model, action))
    return f"{url}?{urlencode(query)}" if query else url


def anchor(url: str, text: object) -> SafeString:
    return format_html('<a class="ubo-link" href="{}">{}</a>', url, text)


def link(record: Model | None, text: object = None) -> object:
    """A link to a record's page, or only the text if it has none."""
    if record is None or not admin.site.is_registered(type(record)):
        return text or record
    return anchor(admin_url(record), text or record)
