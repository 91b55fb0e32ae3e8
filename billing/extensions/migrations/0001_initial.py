from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import utilitybo.constraints
import utilitybo.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("ledger", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Area",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=100)),
                (
                    "status",
                    models.CharField(
                        choices=[("running", "Running"), ("recovered", "Recovered"), ("ended", "Ended")],
                        default="running",
                        max_length=10,
                    ),
                ),
                ("excess_cost", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("cost_of_capital", models.DecimalField(decimal_places=6, max_digits=8)),
                ("in_service_on", models.DateField()),
                ("annual_therms", models.JSONField()),
                ("fixed_customers", models.JSONField(default=list)),
                ("fixed_share", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=8)),
                ("guarantor", models.TextField(blank=True, max_length=200)),
                ("reassessments", models.PositiveSmallIntegerField(default=0)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="areas", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "surcharge area",
            },
        ),
        migrations.CreateModel(
            name="AreaCredit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="credits", to="extensions.area"
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AreaPremise",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("annual_therms", models.DecimalField(decimal_places=2, max_digits=14)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="premises", to="extensions.area"
                    ),
                ),
                (
                    "premise",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.premise"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="AreaRate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField()),
                ("reason", models.CharField(max_length=300)),
                ("per_therm", models.DecimalField(decimal_places=6, max_digits=18)),
                ("per_month", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("working", models.JSONField(default=list)),
                (
                    "status",
                    models.CharField(
                        choices=[("proposed", "Proposed"), ("accepted", "Accepted"), ("declined", "Declined")],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rates", to="extensions.area"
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
            ],
            options={
                "verbose_name": "area surcharge",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Project",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=100)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("main", "Main extension"),
                            ("service_line", "Service Line"),
                            ("relocation", "Relocation"),
                            ("temporary", "Temporary service"),
                            ("valve", "Excess flow valve"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("estimate", "Estimate"),
                            ("agreed", "Agreed"),
                            ("in_service", "In service"),
                            ("closed", "Closed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="estimate",
                        max_length=10,
                    ),
                ),
                ("applicant", models.TextField(max_length=200)),
                ("assignee", models.TextField(blank=True, max_length=200, verbose_name="refunds assigned to")),
                ("estimated_on", models.DateField()),
                ("cost", utilitybo.db.MoneyField(decimal_places=2, max_digits=14, verbose_name="construction cost")),
                ("annual_margin", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("allowance", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                (
                    "amount",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="the applicant pays"
                    ),
                ),
                ("working", models.JSONField(default=list)),
                (
                    "held",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="advance held"
                    ),
                ),
                ("window_months", models.PositiveSmallIntegerField(null=True, verbose_name="months for refunds")),
                ("recalculate_on", models.DateField(null=True, verbose_name="agreed date for recalculating")),
                (
                    "committed_therms",
                    models.DecimalField(
                        decimal_places=2, max_digits=14, null=True, verbose_name="therms a year committed to"
                    ),
                ),
                ("committed_years", models.PositiveSmallIntegerField(null=True)),
                ("paid_on", models.DateField(null=True)),
                ("in_service_on", models.DateField(null=True)),
                ("recalculations", models.PositiveSmallIntegerField(default=0)),
                ("years_settled", models.PositiveSmallIntegerField(default=0)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="projects", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "extension project",
            },
        ),
        migrations.CreateModel(
            name="Load",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("terms", models.JSONField(default=dict)),
                ("annual_therms", models.DecimalField(decimal_places=2, max_digits=14)),
                ("further", models.BooleanField(default=False, verbose_name="a further customer")),
                ("connection_cost", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("needs_main", models.BooleanField(default=False, verbose_name="needs another main")),
                ("connected_on", models.DateField(null=True)),
                (
                    "companion",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tariffs.schedule"
                    ),
                ),
                (
                    "premise",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="extension_load",
                        to="accounts.premise",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tariffs.schedule"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="loads", to="extensions.project"
                    ),
                ),
            ],
            options={
                "verbose_name": "premise on a project",
                "verbose_name_plural": "premises on projects",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Invoice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField()),
                ("description", models.CharField(max_length=300)),
                (
                    "purpose",
                    models.CharField(
                        choices=[
                            ("construction", "Construction"),
                            ("shortfall", "Shortfall"),
                            ("guaranty", "Guaranty"),
                        ],
                        max_length=12,
                    ),
                ),
                ("to", models.TextField()),
                ("due_on", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("unpaid", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("cancelled_on", models.DateField(null=True)),
                ("working", models.JSONField(default=list)),
                (
                    "area",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="extensions.area",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tariffs.utility"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="extensions.project",
                    ),
                ),
            ],
            options={
                "verbose_name": "construction invoice",
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("description", models.CharField(max_length=300)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("held", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                (
                    "area",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="extensions.area",
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="%(class)ss",
                        to="extensions.project",
                    ),
                ),
            ],
            options={
                "ordering": ["date", "id"],
            },
        ),
        migrations.CreateModel(
            name="ProjectRefund",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField(verbose_name="earned on")),
                ("reason", models.CharField(max_length=300)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("working", models.JSONField(default=list)),
                (
                    "status",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("paid", "Paid"), ("declined", "Declined")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("paid_to", models.TextField(blank=True)),
                ("note", models.CharField(blank=True, max_length=300)),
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
                    "load",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="refunds",
                        to="extensions.load",
                    ),
                ),
                (
                    "project",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="refunds", to="extensions.project"
                    ),
                ),
                (
                    "raised_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "construction refund",
                "permissions": [("approve_projectrefund", "Can approve another person's construction refund")],
            },
        ),
        migrations.AddConstraint(
            model_name="area",
            constraint=models.UniqueConstraint(fields=("utility", "name"), name="one_area_per_name"),
        ),
        migrations.AddConstraint(
            model_name="areapremise",
            constraint=models.UniqueConstraint(fields=("area", "premise"), name="a_premise_joins_an_area_once"),
        ),
        migrations.AddConstraint(
            model_name="project",
            constraint=models.UniqueConstraint(fields=("utility", "name"), name="one_project_per_name"),
        ),
        migrations.AddConstraint(
            model_name="project",
            constraint=models.CheckConstraint(
                condition=models.Q(("held__gte", 0)), name="refunds_never_exceed_the_advance"
            ),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.CheckConstraint(
                condition=models.Q(("unpaid__gte", 0)), name="an_invoice_is_not_overpaid"
            ),
        ),
        migrations.AddConstraint(
            model_name="event",
            constraint=utilitybo.constraints.AppendOnly(name="extension_events_are_final", set_once=[]),
        ),
        migrations.AddConstraint(
            model_name="projectrefund",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "declined"), _negated=True), fields=("load",), name="one_refund_per_load"
            ),
        ),
        migrations.AddConstraint(
            model_name="projectrefund",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "paid"), _negated=True),
                    ("raised_by", None),
                    models.Q(("decided_by", models.F("raised_by")), _negated=True),
                    _connector="OR",
                ),
                name="a_second_person_approves_project_refunds",
            ),
        ),
    ]
