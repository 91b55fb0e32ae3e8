"""What an API key can be limited to. An app's `roles.py` says which areas it is in, as `API_AREAS`."""

from collections.abc import Collection
from enum import StrEnum
from functools import cache
from importlib import import_module
from types import ModuleType

from django.apps import apps
from django.utils.module_loading import module_has_submodule


class Area(StrEnum):
    ACCOUNTS = "accounts"
    BILLING = "billing"
    PAYMENTS = "payments"
    RATES = "rates"
    EXTENSIONS = "extensions"
    TRANSPORT = "transport"
    BOOKS = "books"


def _scope_labels() -> dict[str, str]:
    labels = {}
    for area in Area:
        for verb in ("read", "write"):
            labels[f"{area}:{verb}"] = f"{area.capitalize()}: {verb}"
    return labels


# Each scope, such as "payments:write", and its label.
SCOPES = _scope_labels()


@cache
def roles_modules() -> dict[str, ModuleType]:
    """The `roles.py` of each app that has one, by the app's label. The base package's own only names the roles."""
    modules = {}
    for config in apps.get_app_configs():
        if config.label != "utilitybo" and config.module and module_has_submodule(config.module, "roles"):
            modules[config.label] = import_module(f"{config.name}.roles")
    return modules


def scopes_allow(scopes: Collection[str], permission: str, *, writing: bool) -> bool:
    """Whether a key with these scopes may use a permission. A scope to write includes reading."""
    app_label, _, _ = permission.partition(".")
    module = roles_modules().get(app_label)
    if module is None:
        return False
    for area in module.API_AREAS:
        if f"{area}:write" in scopes:
            return True
        if f"{area}:read" in scopes and not writing:
            return True
    return False
