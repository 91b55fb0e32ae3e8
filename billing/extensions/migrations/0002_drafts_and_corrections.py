from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import utilitybo.db
import utilitybo.db.guards


class Migration(migrations.Migration):
    dependencies = [
        ("extensions", "0001_initial"),
        ("tariffs", "0002_dated_rules"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="invoice",
            name="cancelled_on",
            field=models.DateField(null=True, verbose_name="canceled on"),
        ),
        migrations.AlterField(
            model_name="project",
            name="status",
            field=models.CharField(
                choices=[
                    ("estimate", "Estimate"),
                    ("agreed", "Agreed"),
                    ("in_service", "In service"),
                    ("closed", "Closed"),
                    ("cancelled", "Canceled"),
                ],
                default="estimate",
                max_length=10,
            ),
        ),
        migrations.CreateModel(
            name="AreaCorrection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("excess_cost", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("cost_of_capital", models.DecimalField(decimal_places=6, max_digits=8)),
                ("in_service_on", models.DateField()),
                ("annual_therms", models.JSONField()),
                ("fixed_customers", models.JSONField(default=list)),
                ("fixed_share", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=8)),
                ("description", models.TextField()),
                ("per_therm", models.DecimalField(decimal_places=6, max_digits=18)),
                ("working", models.JSONField(default=list)),
                ("reason", models.CharField(max_length=300)),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("approved", "Approved"), ("declined", "Declined")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300)),
            ],
        ),
        migrations.CreateModel(
            name="AreaCreditLine",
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
            ],
        ),
        migrations.CreateModel(
            name="InvoicePayment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("reference", models.CharField(blank=True, max_length=300)),
                ("returned_on", models.DateField(null=True)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="TrueUp",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "subject",
                    models.CharField(
                        choices=[
                            ("refund", "A refund that was paid"),
                            ("shortfall", "A shortfall invoice"),
                            ("guaranty", "A guarantor's invoice"),
                        ],
                        max_length=10,
                    ),
                ),
                ("year", models.PositiveSmallIntegerField(null=True)),
                ("date", models.DateField(verbose_name="found on")),
                ("description", models.CharField(max_length=300)),
                (
                    "amount",
                    utilitybo.db.MoneyField(
                        decimal_places=2, help_text="What is to be invoiced. Negative for a credit.", max_digits=14
                    ),
                ),
                ("repaid", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("working", models.JSONField(default=list)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("accepted", "Accepted"),
                            ("declined", "Declined"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300)),
            ],
            options={
                "verbose_name": "construction true-up",
            },
        ),
        migrations.RemoveConstraint(
            model_name="area",
            name="one_area_per_name",
        ),
        migrations.RemoveConstraint(
            model_name="projectrefund",
            name="one_refund_per_load",
        ),
        migrations.AddField(
            model_name="area",
            name="drafted_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="stops_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="areapremise",
            name="starts",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="arearate",
            name="annual_therms",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="arearate",
            name="proposed_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="arearate",
            name="starts",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="invoice",
            name="year",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="project",
            name="awaits_review",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="projectrefund",
            name="by_hand",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="projectrefund",
            name="year",
            field=models.PositiveSmallIntegerField(null=True),
        ),
        migrations.AlterField(
            model_name="area",
            name="status",
            field=models.CharField(
                choices=[
                    ("draft", "Draft"),
                    ("running", "Running"),
                    ("recovered", "Recovered"),
                    ("ended", "Ended"),
                    ("cancelled", "Canceled"),
                ],
                default="running",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="arearate",
            name="status",
            field=models.CharField(
                choices=[
                    ("draft", "Draft"),
                    ("proposed", "Proposed"),
                    ("accepted", "Accepted"),
                    ("declined", "Declined"),
                ],
                default="proposed",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="invoice",
            name="purpose",
            field=models.CharField(
                choices=[
                    ("construction", "Construction"),
                    ("shortfall", "Shortfall"),
                    ("guaranty", "Guaranty"),
                    ("overpayment", "Overpayment"),
                ],
                max_length=12,
            ),
        ),
        migrations.AlterField(
            model_name="projectrefund",
            name="status",
            field=models.CharField(
                choices=[
                    ("waiting", "Waiting"),
                    ("paid", "Paid"),
                    ("declined", "Declined"),
                    ("withdrawn", "Withdrawn"),
                ],
                default="waiting",
                max_length=10,
            ),
        ),
        migrations.AddConstraint(
            model_name="area",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "cancelled"), _negated=True),
                fields=("utility", "name"),
                name="one_area_per_name",
            ),
        ),
        migrations.AddConstraint(
            model_name="projectrefund",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "waiting")), fields=("load",), name="one_waiting_refund_per_load"
            ),
        ),
        migrations.AddField(
            model_name="areacorrection",
            name="area",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="corrections", to="extensions.area"
            ),
        ),
        migrations.AddField(
            model_name="areacorrection",
            name="decided_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="areacorrection",
            name="proposed_by",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="areacreditline",
            name="credit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="extensions.areacredit"
            ),
        ),
        migrations.AddField(
            model_name="invoicepayment",
            name="invoice",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="payments", to="extensions.invoice"
            ),
        ),
        migrations.AddField(
            model_name="trueup",
            name="area",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="true_ups", to="extensions.area"
            ),
        ),
        migrations.AddField(
            model_name="trueup",
            name="decided_by",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="trueup",
            name="load",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="extensions.load"
            ),
        ),
        migrations.AddField(
            model_name="trueup",
            name="project",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="true_ups", to="extensions.project"
            ),
        ),
        migrations.AddConstraint(
            model_name="areacorrection",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "approved"), _negated=True),
                    models.Q(("decided_by", models.F("proposed_by")), _negated=True),
                    _connector="OR",
                ),
                name="a_second_person_approves_area_corrections",
            ),
        ),
        migrations.AddConstraint(
            model_name="areacreditline",
            constraint=utilitybo.db.guards.AppendOnly(name="area_credit_lines_are_final", set_once=[]),
        ),
    ]
