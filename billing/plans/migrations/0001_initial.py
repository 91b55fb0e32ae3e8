from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import utilitybo.db
import utilitybo.tables.writer


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("bills", "0001_initial"),
        ("tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="SummaryGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=60)),
                ("statement_day", models.PositiveSmallIntegerField()),
                ("last_stated_on", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="SummaryMember",
            fields=[
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="summary_member",
                        serialize=False,
                        to="accounts.account",
                    ),
                ),
                ("since", models.DateField()),
                (
                    "group",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="members", to="plans.summarygroup"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SummaryPlan",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("customer", models.TextField(max_length=200)),
                ("starts", models.DateField()),
                ("ends", models.DateField(null=True, verbose_name="ended")),
                ("why_ended", models.CharField(blank=True, max_length=300)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="summary_plans", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="summarygroup",
            name="plan",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="groups", to="plans.summaryplan"
            ),
        ),
        migrations.CreateModel(
            name="SummaryStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("owed", models.JSONField(encoder=utilitybo.tables.writer.ExactEncoder)),
                ("check_on", models.DateField(null=True)),
                ("bills", models.ManyToManyField(related_name="summaries", to="bills.bill")),
                (
                    "group",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="statements", to="plans.summarygroup"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Budget",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("starts", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14, verbose_name="monthly amount")),
                ("carried", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("next_on", models.DateField(db_index=True, null=True, verbose_name="next review")),
                ("working", models.JSONField(default=list)),
                ("ends", models.DateField(null=True, verbose_name="ended")),
                ("why_ended", models.CharField(blank=True, max_length=300)),
                ("for_arrears", models.BooleanField(default=False, verbose_name="ended for arrears")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="budgets", to="accounts.account"
                    ),
                ),
            ],
            options={
                "verbose_name": "budget plan",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("ends", None)), fields=("account",), name="one_running_budget"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="DegreeDays",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("month", models.DateField(help_text="Any day of it.")),
                (
                    "actual",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="heating degree days",
                    ),
                ),
                (
                    "normal",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=7,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="in a normal year",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="degree_days", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "degree days",
                "verbose_name_plural": "degree days",
                "ordering": ["-month"],
                "constraints": [models.UniqueConstraint(fields=("utility", "month"), name="one_count_per_month")],
            },
        ),
        migrations.AddConstraint(
            model_name="summarygroup",
            constraint=models.UniqueConstraint(fields=("plan", "name"), name="one_group_per_name"),
        ),
        migrations.AddConstraint(
            model_name="summarystatement",
            constraint=models.UniqueConstraint(fields=("group", "date"), name="one_statement_a_day"),
        ),
    ]
