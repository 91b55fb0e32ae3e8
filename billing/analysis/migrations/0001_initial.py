import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import utilitybo.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Study",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("current", "The new values against the current ones, on past use"),
                            ("billed", "The new values throughout, against what was billed"),
                            ("dated", "The new values on their own dates: the issued bills that they would alter"),
                        ],
                        max_length=10,
                    ),
                ),
                ("since", models.DateField(verbose_name="bills closing from")),
                ("through", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[("running", "Running"), ("finished", "Finished"), ("failed", "Failed")],
                        default="running",
                        max_length=10,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("reached", models.BigIntegerField(default=0)),
                ("spread", models.JSONField(default=dict)),
                ("unpriced", models.JSONField(default=dict)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "change",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="studies", to="tariffs.ratechange"
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "what-if study",
                "verbose_name_plural": "what-if studies",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="StudyLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("bill", models.CharField(blank=True, max_length=30)),
                ("bills", models.PositiveIntegerField()),
                ("therms", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("before", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("after", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("revenue_change", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.schedule",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="lines", to="analysis.study"
                    ),
                ),
            ],
        ),
    ]
