"""The staff roles. They are ordinary groups, brought up to date after each migration."""

from fnmatch import fnmatch
from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission

CONTRACT_TERMS = "accounts.see_contract_terms"

_READ = [f"{app}.view_*" for app in ("tariffs", "accounts", "ledger", "bills", "imports", "portal")]
_SERVE_CUSTOMERS = [
    "accounts.add_account",
    "accounts.change_account",
    "accounts.change_customer",
    "accounts.change_premise",
    "accounts.add_read",
    "bills.add_oneoffcharge",
    "portal.add_access",
    "portal.delete_access",
]

# Studies and proposals are worked out from contracts' rates.
_SEE_CONTRACTS = [CONTRACT_TERMS, "analysis.view_*", "contracts.view_*"]

ROLES: dict[str, list[str]] = {
    "Customer service": [*_READ, *_SERVE_CUSTOMERS, "contracts.view_financing"],
    "Billing": [
        *_READ,
        *_SEE_CONTRACTS,
        *_SERVE_CUSTOMERS,
        *("accounts.add_*", "accounts.change_*"),
        *("bills.add_billrun", "bills.change_oneoffcharge", "imports.add_importbatch"),
        *("contracts.add_*", "contracts.change_*"),
    ],
    "Rates": [
        *_READ,
        *_SEE_CONTRACTS,
        *("tariffs.add_*", "tariffs.change_*", "tariffs.approve_*", "imports.add_importbatch"),
        *("analysis.add_study", "contracts.add_proposal", "contracts.change_proposal"),
    ],
    "Accounting": [*_READ, *_SEE_CONTRACTS, "ledger.add_ledgernumber", "ledger.change_ledgernumber"],
    "Auditor": [*_READ, *_SEE_CONTRACTS],
}


def create_roles(using: str = "default", **kwargs: Any) -> None:
    """Give each role its permissions, and keep any that an administrator added."""
    if "apps" in kwargs and not kwargs["apps"].all_models.get("auth"):
        return  # Migrated backwards, to before groups existed.
    for config in apps.get_app_configs():
        create_permissions(config, verbosity=0, using=using, apps=kwargs.get("apps", apps))
    permissions = {
        f"{permission.content_type.app_label}.{permission.codename}": permission
        for permission in Permission.objects.using(using).select_related("content_type")
        if "historical" not in permission.codename
    }
    for role, patterns in ROLES.items():
        group, _ = Group.objects.using(using).get_or_create(name=role)
        group.permissions.add(*(p for name, p in permissions.items() if any(fnmatch(name, x) for x in patterns)))
