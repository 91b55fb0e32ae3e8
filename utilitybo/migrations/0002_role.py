"""Start the record of what each role has been granted, from what version 0.1.0 granted."""

from fnmatch import fnmatch

import django.db.models.deletion
from django.db import migrations, models

# Version 0.1.0's grants, as patterns. They are history: a new grant goes in its app's `roles.py`.
EVERY_ROLE = """
    accounts.view_* arrears.view_* banking.view_* bills.view_* corrections.view_* daily.view_*
    deposits.view_* extensions.view_* imports.view_* ledger.view_* letters.view_* orders.view_*
    payments.view_* plans.view_* portal.view_* printing.view_* tariffs.view_* transport.view_*
"""
BY_ROLE = {
    "Customer service": """
        accounts.add_note accounts.add_read accounts.change_account accounts.change_customer
        accounts.change_premise arrears.add_arrangement arrears.add_contact arrears.add_protection
        arrears.change_lateness banking.add_authorization banking.add_debit banking.change_authorization
        banking.change_debit bills.add_oneoffcharge contracts.view_financing corrections.add_adjustment
        corrections.add_metertest deposits.add_deposit deposits.add_security orders.add_order
        orders.change_order payments.add_payment payments.add_refund plans.add_budget plans.change_budget
        portal.add_access portal.change_servicerequest portal.delete_access
    """,
    "Billing": """
        accounts.add_* accounts.add_note accounts.add_read accounts.change_* accounts.change_account
        accounts.change_customer accounts.change_premise accounts.see_contract_terms analysis.view_*
        arrears.add_* arrears.add_arrangement arrears.add_contact arrears.add_protection arrears.change_*
        arrears.change_lateness banking.add_authorization banking.add_debit banking.add_debitfile
        banking.change_authorization banking.change_bankadvice banking.change_debit banking.download_debitfile
        bills.add_billrun bills.add_oneoffcharge bills.change_oneoffcharge contracts.add_* contracts.change_*
        contracts.view_* corrections.add_* corrections.add_adjustment corrections.add_metertest
        corrections.change_* daily.add_dailyrun deposits.add_* deposits.add_deposit deposits.add_security
        deposits.change_* extensions.add_project extensions.change_invoice extensions.change_project
        imports.add_importbatch imports.add_savedmapping ledger.see_revenue orders.add_order orders.change_order
        payments.add_* payments.add_payment payments.add_refund payments.change_payment plans.add_*
        plans.add_budget plans.change_* plans.change_budget portal.add_access portal.change_servicerequest
        portal.delete_access printing.add_mailing transport.add_* transport.change_* transport.nominate
    """,
    "Rates": """
        accounts.see_contract_terms analysis.add_study analysis.view_* contracts.add_proposal
        contracts.change_proposal contracts.view_* extensions.add_area extensions.add_project
        extensions.change_area extensions.change_project imports.add_importbatch ledger.see_revenue
        tariffs.add_* tariffs.approve_* tariffs.change_*
    """,
    "Accounting": """
        accounts.see_contract_terms analysis.view_* arrears.add_referral arrears.write_off banking.add_debitfile
        banking.add_origination banking.change_bankadvice banking.download_debitfile contracts.view_*
        corrections.add_adjustment corrections.approve_adjustment daily.add_dailyrun
        extensions.approve_projectrefund extensions.change_invoice imports.add_importbatch
        imports.add_savedmapping ledger.add_closing ledger.add_ledgernumber ledger.change_ledgernumber
        ledger.see_revenue payments.add_* payments.approve_refund payments.change_payment
    """,
    "Auditor": """
        accounts.see_contract_terms analysis.view_* contracts.view_* ledger.see_revenue
    """,
}


def record_earlier_grants(apps, schema_editor):
    """That version granted all of these at every `setup`, so whatever is missing was removed on purpose."""
    Group = apps.get_model("auth", "Group")
    Permission = apps.get_model("auth", "Permission")
    Role = apps.get_model("utilitybo", "Role")
    User = apps.get_model("utilitybo", "User")
    if not Group.objects.exists() and not User.objects.exists():
        return  # A new database, in which nothing has been granted.

    permissions = Permission.objects.exclude(codename__contains="historical")
    names = [
        f"{app_label}.{codename}"
        for app_label, codename in permissions.values_list("content_type__app_label", "codename")
    ]
    for role_name, own_patterns in BY_ROLE.items():
        patterns = EVERY_ROLE.split() + own_patterns.split()
        granted = [name for name in names if any(fnmatch(name, pattern) for pattern in patterns)]
        # A group that was renamed cannot be told from one that was deleted. Neither is made again.
        group = Group.objects.filter(name=role_name).first()
        Role.objects.create(name=role_name, group=group, granted=sorted(granted))


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("utilitybo", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Role",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=150, unique=True)),
                ("granted", models.JSONField(default=list)),
                (
                    "group",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="auth.group"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.RunPython(record_earlier_grants, migrations.RunPython.noop),
    ]
