from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import utilitybo.constraints
import utilitybo.db
import utilitybo.tables.writer


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("bills", "0001_initial"),
        ("ledger", "0001_initial"),
        ("letters", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="MeterTest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("requested", "Requested"), ("to_adjust", "Bills to adjust"), ("closed", "Closed")],
                        default="requested",
                        max_length=10,
                    ),
                ),
                ("requested_on", models.DateField()),
                ("last_tested_on", models.DateField()),
                ("independent", models.BooleanField(default=False)),
                (
                    "deposit",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="deposit or cost"
                    ),
                ),
                ("tested_on", models.DateField(null=True)),
                (
                    "finding",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("tested", "Tested, with the error given"),
                            ("stopped", "Stopped, or registering only in part"),
                            ("tampered", "Tampered with"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "error_percent",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=5, verbose_name="percent fast"
                    ),
                ),
                ("fault_since", models.DateField(null=True)),
                (
                    "daily_therms",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="estimated therms a day"
                    ),
                ),
                (
                    "costs",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="costs of tampering"
                    ),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="meter_tests", to="accounts.account"
                    ),
                ),
                (
                    "deposit_entry",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "installation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.installation"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="MeterAdjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "letter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="letters.letter"
                    ),
                ),
                (
                    "test",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="adjustments",
                        to="corrections.metertest",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Rebill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("since", models.DateField(verbose_name="bills closing from")),
                ("reason", models.CharField(max_length=200)),
                ("date", models.DateField(verbose_name="dated")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("previewing", "Previewing"),
                            ("ready", "Ready to confirm"),
                            ("rebilling", "Rebilling"),
                            ("done", "Done"),
                        ],
                        default="previewing",
                        max_length=10,
                    ),
                ),
                ("reached", models.PositiveBigIntegerField(default=0)),
                ("error", models.TextField(blank=True)),
                (
                    "account",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="bills.bill"
                    ),
                ),
                (
                    "started_by",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="rebills", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Difference",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("therms", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="right therms")),
                ("charges", utilitybo.db.MoneyField(decimal_places=2, max_digits=14, verbose_name="right charges")),
                ("lines", models.JSONField(encoder=utilitybo.tables.writer.ExactEncoder)),
                ("confidential", models.BooleanField(default=False)),
                ("left_because", models.TextField(blank=True)),
                (
                    "bill",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="bills.bill"),
                ),
                (
                    "replacement",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="bills.bill"
                    ),
                ),
                (
                    "rebill",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="differences", to="corrections.rebill"
                    ),
                ),
            ],
            options={
                "verbose_name": "difference in a bill",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Adjustment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField()),
                (
                    "amount",
                    utilitybo.db.MoneyField(decimal_places=2, help_text="Negative for a credit.", max_digits=14),
                ),
                ("reason", models.CharField(max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("posted", "Posted"), ("declined", "Declined")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="adjustments", to="accounts.account"
                    ),
                ),
                (
                    "decided_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "requested_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "permissions": [("approve_adjustment", "Can approve another person's adjustment")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("status", "posted"), _negated=True),
                            ("decided_by", None),
                            models.Q(("decided_by", models.F("requested_by")), _negated=True),
                            _connector="OR",
                        ),
                        name="a_second_person_approves_adjustments",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="MeterAdjustmentLine",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=30)),
                ("description", models.CharField(max_length=250)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("customer", "Customer"),
                            ("demand", "Demand"),
                            ("distribution", "Distribution"),
                            ("discount", "Discount"),
                            ("minimum", "Minimum"),
                            ("facilities", "Facilities"),
                            ("fuel", "Fuel"),
                            ("pool_gas", "Pool gas"),
                            ("rider", "Rider"),
                            ("service", "Service"),
                            ("tax", "Tax"),
                            ("reference", "Reference"),
                        ],
                        max_length=15,
                    ),
                ),
                ("quantity", models.DecimalField(decimal_places=6, max_digits=20)),
                ("unit", models.CharField(max_length=20)),
                ("rate", models.DecimalField(decimal_places=6, max_digits=18)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("source", models.CharField(blank=True, max_length=200)),
                ("confidential", models.BooleanField(default=False)),
                (
                    "ledger_account",
                    models.CharField(
                        choices=[
                            ("101", "Gas plant in service"),
                            ("131", "Cash"),
                            ("142", "Customer accounts receivable"),
                            ("142.1", "Budget billing, deferred"),
                            ("143", "Other accounts receivable"),
                            ("144", "Provision for uncollectible accounts"),
                            ("173", "Accrued utility revenues"),
                            ("186", "Opening balances, to be cleared"),
                            ("191", "Unrecovered purchased gas costs"),
                            ("232", "Accounts payable"),
                            ("235", "Customer deposits"),
                            ("237", "Interest accrued"),
                            ("241", "Tax collections payable"),
                            ("242", "Payments with no account yet"),
                            ("252", "Customer advances for construction"),
                            ("253", "Operational balancing account"),
                            ("431", "Other interest expense"),
                            ("480", "Residential sales"),
                            ("481", "Commercial and industrial sales"),
                            ("482", "Sales to public authorities"),
                            ("483", "Sales for resale"),
                            ("487", "Late payment charges"),
                            ("488", "Miscellaneous service revenues"),
                            ("489.3", "Transportation revenues"),
                            ("495", "Other gas revenues"),
                        ],
                        max_length=6,
                    ),
                ),
                (
                    "adjustment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="corrections.meteradjustment",
                    ),
                ),
            ],
            options={
                "constraints": [utilitybo.constraints.AppendOnly(name="meter_adjustment_lines_are_final", set_once=[])],
            },
        ),
    ]
