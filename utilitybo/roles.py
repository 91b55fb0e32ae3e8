"""The staff roles. They are ordinary groups, brought up to date after each migration."""

from collections.abc import Collection
from fnmatch import fnmatch
from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission

CONTRACT_TERMS = "accounts.see_contract_terms"

_OPEN_TO_ALL = (
    "tariffs",
    "accounts",
    "ledger",
    "bills",
    "letters",
    "payments",
    "arrears",
    "deposits",
    "orders",
    "corrections",
    "plans",
    "extensions",
    "banking",
    "printing",
    "transport",
    "daily",
    "imports",
    "portal",
)
_READ = [f"{app}.view_*" for app in _OPEN_TO_ALL]
_SERVE_CUSTOMERS = [
    *("accounts.change_account", "accounts.change_customer", "accounts.change_premise", "accounts.add_read"),
    *("orders.add_order", "orders.change_order", "bills.add_oneoffcharge", "portal.add_access", "portal.delete_access"),
    *("accounts.add_note", "portal.change_servicerequest", "plans.add_budget", "plans.change_budget"),
    *("corrections.add_adjustment", "corrections.add_metertest"),
    *("banking.add_authorization", "banking.change_authorization", "banking.add_debit", "banking.change_debit"),
    *("payments.add_payment", "payments.add_refund", "deposits.add_deposit", "deposits.add_security"),
    *("arrears.add_protection", "arrears.add_contact", "arrears.add_arrangement", "arrears.change_lateness"),
]

_DEAL_WITH_BANKS = ["banking.add_debitfile", "banking.download_debitfile", "banking.change_bankadvice"]
# Studies and proposals are worked out from contracts' rates.
_SEE_CONTRACTS = [CONTRACT_TERMS, "ledger.see_revenue", "analysis.view_*", "contracts.view_*"]

ROLES: dict[str, list[str]] = {
    "Customer service": [*_READ, *_SERVE_CUSTOMERS, "contracts.view_financing"],
    "Billing": [
        *_READ,
        *_SEE_CONTRACTS,
        *_SERVE_CUSTOMERS,
        *("accounts.add_*", "accounts.change_*"),
        *("bills.add_billrun", "bills.change_oneoffcharge", "imports.add_importbatch"),
        *("contracts.add_*", "contracts.change_*"),
        *("payments.add_*", "payments.change_payment", "deposits.add_*", "deposits.change_*"),
        *("arrears.add_*", "arrears.change_*", "daily.add_dailyrun"),
        *("extensions.add_project", "extensions.change_project", "extensions.change_invoice"),
        *("corrections.add_*", "corrections.change_*", "plans.add_*", "plans.change_*"),
        *("transport.add_*", "transport.change_*", "transport.nominate"),
        *("printing.add_mailing", "imports.add_savedmapping", *_DEAL_WITH_BANKS),
    ],
    "Rates": [
        *_READ,
        *_SEE_CONTRACTS,
        *("tariffs.add_*", "tariffs.change_*", "tariffs.approve_*", "imports.add_importbatch"),
        *("extensions.add_area", "extensions.change_area", "extensions.add_project", "extensions.change_project"),
        *("analysis.add_study", "contracts.add_proposal", "contracts.change_proposal"),
    ],
    "Accounting": [
        *_READ,
        *_SEE_CONTRACTS,
        "ledger.add_ledgernumber",
        "ledger.change_ledgernumber",
        *("extensions.change_invoice", "extensions.approve_projectrefund", "ledger.add_closing"),
        *("corrections.add_adjustment", "corrections.approve_adjustment"),
        *("payments.add_*", "payments.change_payment", "payments.approve_refund", "imports.add_importbatch"),
        *("banking.add_origination", "imports.add_savedmapping", *_DEAL_WITH_BANKS),
        *("arrears.write_off", "arrears.add_referral", "daily.add_dailyrun"),
    ],
    "Auditor": [*_READ, *_SEE_CONTRACTS],
}


# What an API key can be limited to, and the apps in each.
AREAS = {
    "accounts": ("accounts", "orders", "portal", "letters"),
    "billing": ("bills", "contracts", "daily", "corrections", "plans", "printing"),
    "payments": ("payments", "deposits", "arrears", "banking"),
    "rates": ("tariffs", "analysis"),
    "extensions": ("extensions",),
    "transport": ("transport",),
    "books": ("ledger",),
}
SCOPES = {f"{area}:{verb}": f"{area.capitalize()}: {verb}" for area in AREAS for verb in ("read", "write")}


def scopes_allow(scopes: Collection[str], permission: str, *, writing: bool) -> bool:
    """A scope to write includes reading. What is imported is checked by its own kind's permission."""
    app = permission.partition(".")[0]
    areas = [area for area, labels in AREAS.items() if app in labels or app == "imports"]
    return any(f"{area}:write" in scopes or (not writing and f"{area}:read" in scopes) for area in areas)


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
