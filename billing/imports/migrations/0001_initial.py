import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import utilitybo.db
import utilitybo.tables.writer


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="SavedMapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=60)),
                ("kind", models.CharField(max_length=20)),
                (
                    "shape",
                    models.CharField(
                        choices=[
                            ("headed", "A table with a header row"),
                            ("numbered", "A table with no header row"),
                            ("fixed", "Fixed width"),
                        ],
                        default="headed",
                        max_length=10,
                    ),
                ),
                ("places", models.JSONField(default=dict)),
                ("constants", models.JSONField(default=dict, verbose_name="fixed values")),
                ("date_format", models.CharField(blank=True, max_length=12)),
                ("skip_lines", models.PositiveSmallIntegerField(default=0)),
                ("prefix", models.CharField(blank=True, max_length=10, verbose_name="rows start with")),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="saved_mappings", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="ImportBatch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("kind", models.CharField(max_length=20)),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("file", models.FileField(max_length=200, upload_to="imports/%Y/%m")),
                ("sealed", models.BooleanField(default=False)),
                ("mapping", models.JSONField(default=dict)),
                ("constants", models.JSONField(default=dict)),
                ("skip_bad", models.BooleanField(default=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("checking", "Checking"),
                            ("ready", "Ready to import"),
                            ("importing", "Importing"),
                            ("imported", "Imported"),
                            ("refused", "Refused"),
                        ],
                        default="checking",
                        max_length=10,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("read", models.PositiveIntegerField(default=0)),
                ("stored", models.PositiveIntegerField(default=0)),
                ("skipped", models.PositiveIntegerField(default=0)),
                ("rejected", models.PositiveIntegerField(default=0)),
                ("problems", models.JSONField(default=list)),
                ("rejects", models.FileField(max_length=200, upload_to="imports/%Y/%m")),
                ("preview", models.JSONField(default=dict, encoder=utilitybo.tables.writer.ExactEncoder)),
                ("notes", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="import_batches", to="tariffs.utility"
                    ),
                ),
                (
                    "saved_mapping",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="imports.savedmapping",
                    ),
                ),
            ],
            options={
                "verbose_name": "import",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="OldBill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("number", models.CharField(max_length=20, verbose_name="account")),
                ("ends", models.DateField(verbose_name="to")),
                ("charges", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("therms", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="old_bills",
                        to="tariffs.utility",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("utility", "number", "ends"), name="one_old_bill_per_period")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="savedmapping",
            constraint=models.UniqueConstraint(fields=("utility", "name"), name="one_mapping_per_name"),
        ),
    ]
