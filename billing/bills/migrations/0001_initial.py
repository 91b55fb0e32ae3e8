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
            name="Bill",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("sequence", models.PositiveIntegerField()),
                ("number", models.CharField(db_index=True, max_length=30)),
                ("date", models.DateField()),
                ("due_on", models.DateField(verbose_name="pay by")),
                ("starts", models.DateField(verbose_name="from")),
                ("ends", models.DateField(verbose_name="to")),
                (
                    "kind",
                    models.CharField(
                        choices=[("regular", "Regular"), ("initial", "Initial"), ("final", "Final")], max_length=10
                    ),
                ),
                (
                    "supply",
                    models.CharField(
                        choices=[("company", "Company"), ("supplier", "Supplier"), ("pool", "Pool")], max_length=10
                    ),
                ),
                (
                    "customer_class",
                    models.CharField(
                        choices=[
                            ("residential", "Residential"),
                            ("commercial", "Commercial"),
                            ("industrial", "Industrial"),
                        ],
                        max_length=12,
                        verbose_name="class",
                    ),
                ),
                ("priced_on", models.DateField()),
                ("estimated", models.BooleanField()),
                (
                    "btu",
                    models.DecimalField(decimal_places=6, max_digits=10, null=True, verbose_name="Btu per cubic foot"),
                ),
                ("therms", models.DecimalField(decimal_places=2, max_digits=14)),
                ("confidential", models.BooleanField(default=False)),
                ("previous_balance", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("payments", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("adjustments", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("charges", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("budget_amount", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("deferred", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("deferred_balance", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("amount_due", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("past_due", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("printed", models.JSONField()),
                (
                    "account",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="accounts.account",
                    ),
                ),
                (
                    "cancellation",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancelled_bill",
                        to="ledger.entry",
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="bill", to="ledger.entry"
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replacements",
                        to="bills.bill",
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
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bills",
                        to="tariffs.utility",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BudgetAmount",
            fields=[
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="budget_amount",
                        serialize=False,
                        to="accounts.account",
                    ),
                ),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
            ],
        ),
        migrations.CreateModel(
            name="BillDocument",
            fields=[
                (
                    "bill",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="document",
                        serialize=False,
                        to="bills.bill",
                    ),
                ),
                ("file", models.FileField(max_length=200, upload_to="")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="BillRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField(verbose_name="bill date")),
                ("dry_run", models.BooleanField(default=False)),
                ("make_pdfs", models.BooleanField(default=True, verbose_name="make PDFs")),
                (
                    "status",
                    models.CharField(
                        choices=[("running", "Running"), ("finished", "Finished"), ("failed", "Failed")],
                        default="running",
                        max_length=10,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("started_at", models.DateTimeField(auto_now_add=True)),
                ("active_at", models.DateTimeField(auto_now_add=True)),
                ("finished_at", models.DateTimeField(null=True)),
                ("retries", models.PositiveSmallIntegerField(default=0)),
                (
                    "cycle",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.cycle",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="bill_runs", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.AddField(
            model_name="bill",
            name="run",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="bills", to="bills.billrun"
            ),
        ),
        migrations.CreateModel(
            name="BillUsage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("meter", models.CharField(max_length=30)),
                ("point", models.PositiveSmallIntegerField()),
                ("dials", models.PositiveSmallIntegerField()),
                (
                    "unit",
                    models.CharField(
                        choices=[("ccf", "CCF"), ("mcf", "Mcf"), ("cf", "cubic feet"), ("therm", "therms")],
                        max_length=5,
                    ),
                ),
                ("pressure_factor", models.DecimalField(decimal_places=6, max_digits=9)),
                ("starts", models.DateField()),
                ("ends", models.DateField()),
                ("start_reading", models.PositiveBigIntegerField()),
                ("end_reading", models.PositiveBigIntegerField()),
                ("units", models.PositiveBigIntegerField()),
                (
                    "basis",
                    models.CharField(
                        choices=[
                            ("actual", "Actual"),
                            ("customer", "Customer"),
                            ("estimated", "Estimated"),
                            ("prorated", "Prorated"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="usage", to="bills.bill"
                    ),
                ),
                (
                    "installation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.installation",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("held_read", "Held read"),
                            ("no_read", "No read"),
                            ("no_price", "No price"),
                            ("other", "Other"),
                        ],
                        max_length=12,
                    ),
                ),
                ("reason", models.TextField()),
                ("since", models.DateField()),
                ("run_date", models.DateField()),
                ("cleared_at", models.DateTimeField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="holds", to="accounts.account"
                    ),
                ),
            ],
            options={
                "verbose_name": "held account",
            },
        ),
        migrations.CreateModel(
            name="OneOffCharge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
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
                ("date", models.DateField()),
                ("key", models.CharField(blank=True, max_length=100, null=True, unique=True)),
                ("waived_at", models.DateTimeField(null=True)),
                ("waiver_reason", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="one_off_charges",
                        to="accounts.account",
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
                (
                    "waived_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "one-off charge",
            },
        ),
        migrations.CreateModel(
            name="BillLine",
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
                    "bill",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lines", to="bills.bill"
                    ),
                ),
                (
                    "one_off",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="bills.oneoffcharge",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RunChunk",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("account_ids", models.JSONField()),
                ("size", models.PositiveIntegerField()),
                ("done", models.BooleanField(default=False)),
                ("totals", models.JSONField(default=dict)),
                ("held", models.JSONField(default=list)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="chunks", to="bills.billrun"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Surcharge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(db_index=True, max_length=30)),
                ("name", models.CharField(max_length=200)),
                ("source", models.CharField(blank=True, max_length=200)),
                ("per_therm", models.DecimalField(decimal_places=6, max_digits=18)),
                ("per_month", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("starts", models.DateField()),
                ("ends", models.DateField()),
                (
                    "premise",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="surcharges", to="accounts.premise"
                    ),
                ),
            ],
        ),
        migrations.AddIndex(
            model_name="bill",
            index=models.Index(fields=["utility", "date"], name="bills_by_date"),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=utilitybo.constraints.AppendOnly(name="bills_are_final", set_once=["cancellation_id"]),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("starts__isnull", True), ("ends__isnull", True), ("ends__gt", models.F("starts")), _connector="OR"
                ),
                name="bill_ends_after_start",
                violation_error_message="The end must come after the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.UniqueConstraint(fields=("account", "sequence"), name="one_bill_per_sequence"),
        ),
        migrations.AddConstraint(
            model_name="bill",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cancellation", None)),
                fields=("account", "starts"),
                name="one_live_bill_per_period",
            ),
        ),
        migrations.AddConstraint(
            model_name="billusage",
            constraint=utilitybo.constraints.AppendOnly(name="bill_usage_is_final", set_once=[]),
        ),
        migrations.AddConstraint(
            model_name="hold",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cleared_at", None)), fields=("account",), name="one_open_hold"
            ),
        ),
        migrations.AddConstraint(
            model_name="billline",
            constraint=utilitybo.constraints.AppendOnly(name="bill_lines_are_final", set_once=[]),
        ),
        migrations.AddConstraint(
            model_name="surcharge",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("starts__isnull", True), ("ends__isnull", True), ("ends__gt", models.F("starts")), _connector="OR"
                ),
                name="surcharge_ends_after_start",
                violation_error_message="The end must come after the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="surcharge",
            constraint=utilitybo.constraints.NoOverlap(
                name="surcharges_do_not_overlap", nullable=[], per=["premise_id", "code"], status=""
            ),
        ),
    ]
