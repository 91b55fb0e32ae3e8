"""The roles that `setup` makes, and what it leaves alone afterward."""

from fnmatch import fnmatch

import pytest
from django.contrib.auth.models import Group, Permission
from django.core.management import CommandError

from billing.payments import roles as payments_roles
from tests.upgrade.fixture import expected
from utilitybo.roles import AUDITOR, BILLING, ROLES, full_name, grant_new_permissions
from utilitybo.security.scopes import roles_modules, scopes_allow

pytestmark = pytest.mark.django_db


def permissions_of(group_name):
    permissions = Group.objects.get(name=group_name).permissions.select_related("content_type")
    return {full_name(permission) for permission in permissions}


def take_away(codename, group_name):
    Group.objects.get(name=group_name).permissions.remove(Permission.objects.get(codename=codename))


@pytest.fixture
def later_version(monkeypatch):
    """One that lets auditors approve refunds."""
    monkeypatch.setitem(payments_roles.GRANTS, AUDITOR, ["view_*", "approve_refund"])


@pytest.mark.parametrize("role", ROLES)
def test_a_new_installation_grants_the_releases_permissions_as_the_release_did(role):
    assert permissions_of(role) & set(expected()["permissions"]) == set(expected()["new_roles"][role])


def test_every_grant_names_a_role_and_a_permission():
    for app_label, module in roles_modules().items():
        codenames = Permission.objects.filter(content_type__app_label=app_label).values_list("codename", flat=True)
        for role, patterns in module.GRANTS.items():
            assert role in ROLES
            for pattern in patterns:
                assert any(fnmatch(codename, pattern) for codename in codenames), f"{app_label}.{pattern}"


def test_a_permission_that_was_taken_away_is_not_given_back():
    take_away("add_refund", BILLING)
    grant_new_permissions()
    assert "payments.add_refund" not in permissions_of(BILLING)


def test_a_later_versions_grant_arrives_once(later_version):
    grant_new_permissions()
    assert "payments.approve_refund" in permissions_of(AUDITOR)

    take_away("approve_refund", AUDITOR)
    grant_new_permissions()
    assert "payments.approve_refund" not in permissions_of(AUDITOR)


def test_a_renamed_role_keeps_its_name_and_gets_later_grants(later_version):
    Group.objects.filter(name=AUDITOR).update(name="Examiner")
    grant_new_permissions()
    assert not Group.objects.filter(name=AUDITOR).exists()
    assert "payments.approve_refund" in permissions_of("Examiner")


def test_a_deleted_role_is_not_made_again_nor_given_to_new_staff(later_version, command):
    Group.objects.filter(name=AUDITOR).delete()
    grant_new_permissions()
    assert not Group.objects.filter(name=AUDITOR).exists()
    with pytest.raises(CommandError, match="renamed or deleted"):
        command("add_staff", "pat", "--role", AUDITOR)


@pytest.mark.parametrize(
    ("scope", "permission", "writing", "allowed"),
    [
        ("payments:read", "deposits.view_deposit", False, True),
        ("payments:read", "deposits.add_deposit", True, False),
        ("payments:write", "deposits.view_deposit", False, True),
        ("payments:write", "bills.view_bill", False, False),
        ("rates:write", "imports.add_importbatch", True, True),
        ("accounts:write", "utilitybo.add_user", True, False),
    ],
)
def test_a_scope_covers_the_apps_of_its_area(scope, permission, writing, allowed):
    assert scopes_allow([scope], permission, writing=writing) is allowed
