import django.db.models.deletion
from django.db import migrations, models

import utilitybo.db.guards


class Migration(migrations.Migration):
    dependencies = [
        ("ledger", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="entry",
            name="kind",
            field=models.CharField(
                choices=[
                    ("opening_balance", "Opening Balance"),
                    ("bill", "Bill"),
                    ("bill_cancelled", "Bill canceled"),
                    ("service_charge", "Service Charge"),
                    ("other_debt", "Other Debt"),
                    ("payment", "Payment"),
                    ("payment_moved", "Payment Moved"),
                    ("payment_returned", "Payment Returned"),
                    ("returned_check_charge", "Returned Check Charge"),
                    ("late_charge", "Late Charge"),
                    ("late_charge_reversed", "Late Charge Reversed"),
                    ("deposit_received", "Deposit Received"),
                    ("deposit_billed", "Deposit Billed"),
                    ("interest_accrued", "Interest Accrued"),
                    ("deposit_interest", "Deposit Interest"),
                    ("deposit_applied", "Deposit Applied"),
                    ("refund", "Refund"),
                    ("refund_returned", "Refund Returned"),
                    ("small_balance", "Small Balance"),
                    ("agency_fee", "Agency Fee"),
                    ("write_off", "Write Off"),
                    ("recovery", "Recovery"),
                    ("construction", "Construction"),
                    ("surcharge_credit", "Surcharge Credit"),
                    ("adjustment", "Adjustment"),
                    ("meter_test", "Meter Test"),
                    ("meter_error", "Meter Error"),
                    ("budget_settled", "Budget Settled"),
                    ("transport", "Transport"),
                    ("unbilled_revenue", "Unbilled Revenue"),
                ],
                max_length=30,
            ),
        ),
        migrations.CreateModel(
            name="EntryLink",
            fields=[
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="link",
                        serialize=False,
                        to="ledger.entry",
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replaced_by",
                        to="ledger.entry",
                    ),
                ),
                (
                    "taken_for",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
            ],
            options={
                "default_permissions": (),
                "constraints": [utilitybo.db.guards.AppendOnly(name="entry_links_are_final", set_once=[])],
            },
        ),
    ]
