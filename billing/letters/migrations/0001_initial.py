import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import utilitybo.constraints
import utilitybo.tables.writer


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Letter",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("shut_off_notice", "Shut-off notice"),
                            ("medical_extension", "Medical Extension"),
                            ("deposit_notice", "Notice of an additional deposit"),
                            ("deposit_bill", "Bill for a deposit"),
                            ("deposit_receipt", "Deposit Receipt"),
                            ("curtailment", "Notice of curtailment"),
                            ("meter_error", "Adjustment for a meter"),
                        ],
                        max_length=30,
                    ),
                ),
                ("date", models.DateField(db_index=True)),
                ("copy_to", models.CharField(blank=True, max_length=200)),
                ("printed", models.JSONField(encoder=utilitybo.tables.writer.ExactEncoder)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="letters", to="accounts.account"
                    ),
                ),
            ],
            options={
                "constraints": [utilitybo.constraints.AppendOnly(name="letters_are_final", set_once=[])],
            },
        ),
    ]
