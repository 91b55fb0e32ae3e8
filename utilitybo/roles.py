"""The staff roles, which are ordinary groups.

Each app's `roles.py` lists what each role may do in that app, as `GRANTS`. There, "view_*" stands for the view
permission of each of the app's models. A grant is made once, after the migration that first finds it. From then on
the group is the administrator's: what they take from it stays taken, and they may rename or delete it.
"""

from collections.abc import Iterable
from fnmatch import fnmatch
from typing import Any

from django.apps import apps as installed_apps
from django.apps.registry import Apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission
from django.db import transaction

from utilitybo.models import Role
from utilitybo.security.scopes import SCOPES as SCOPES
from utilitybo.security.scopes import roles_modules

CUSTOMER_SERVICE = "Customer service"
BILLING = "Billing"
RATES = "Rates"
ACCOUNTING = "Accounting"
AUDITOR = "Auditor"
ROLES = (CUSTOMER_SERVICE, BILLING, RATES, ACCOUNTING, AUDITOR)


def full_name(permission: Permission) -> str:
    """Such as "payments.add_refund"."""
    return f"{permission.content_type.app_label}.{permission.codename}"


def standard_permissions(role_name: str, permissions: Iterable[Permission]) -> list[Permission]:
    """Those of the permissions that the apps grant to a role."""
    granted = []
    for permission in permissions:
        module = roles_modules().get(permission.content_type.app_label)
        # The change log's tables are read through the records that they are about.
        if module is None or "historical" in permission.codename:
            continue
        patterns = module.GRANTS.get(role_name, [])
        if any(fnmatch(permission.codename, pattern) for pattern in patterns):
            granted.append(permission)
    return granted


def grant_new_permissions(*, apps: Apps = installed_apps, **kwargs: Any) -> None:
    """Make each role that was never made, and give each what it was never given. Receives `post_migrate`."""
    if "role" not in apps.all_models["utilitybo"]:
        return  # The database was migrated only part of the way.
    with transaction.atomic():
        # Django makes an app's permissions when that app receives the signal, which is after this one has.
        for config in installed_apps.get_app_configs():
            create_permissions(config, verbosity=0, apps=apps)
        permissions = list(Permission.objects.select_related("content_type"))
        for role_name in ROLES:
            _grant(_role_named(role_name), standard_permissions(role_name, permissions))


def _role_named(name: str) -> Role:
    role = Role.objects.select_for_update().filter(name=name).first()
    if role is None:
        group, _ = Group.objects.get_or_create(name=name)
        role = Role.objects.create(name=name, group=group)
    return role


def _grant(role: Role, permissions: Iterable[Permission]) -> None:
    new_permissions = [permission for permission in permissions if full_name(permission) not in role.granted]
    if role.group is None or not new_permissions:
        return
    role.group.permissions.add(*new_permissions)
    role.granted = sorted([*role.granted, *map(full_name, new_permissions)])
    role.save(update_fields=["granted"])
