from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
import simple_history.models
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
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Capacity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("month", models.DateField()),
                ("available", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="therms a day")),
                ("shared_on", models.DateField(null=True)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="capacities", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "pipeline capacity",
                "verbose_name_plural": "pipeline capacity",
            },
        ),
        migrations.CreateModel(
            name="Curtailment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("starts", models.DateField(verbose_name="first gas day")),
                ("last_day", models.DateField(verbose_name="last gas day")),
                (
                    "shortfall",
                    models.DecimalField(decimal_places=2, max_digits=14, verbose_name="shortfall, in therms a day"),
                ),
                ("reason", models.CharField(max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[("planned", "Planned"), ("ordered", "Ordered")], default="planned", max_length=10
                    ),
                ),
                (
                    "ordered_by",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="curtailments", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Curtailed",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("priority", models.PositiveSmallIntegerField()),
                ("usual", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="usual use")),
                ("cut", models.DecimalField(decimal_places=2, max_digits=14)),
                ("allowance", models.DecimalField(decimal_places=2, max_digits=14)),
                (
                    "overused",
                    models.DecimalField(decimal_places=2, max_digits=14, null=True, verbose_name="therms above it"),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.account"
                    ),
                ),
                (
                    "curtailment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="accounts", to="transport.curtailment"
                    ),
                ),
            ],
            options={
                "verbose_name": "curtailed account",
            },
        ),
        migrations.CreateModel(
            name="HistoricalIndexPrice",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("day", models.DateField()),
                ("index_price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("transport", models.DecimalField(decimal_places=6, max_digits=18)),
                ("overrun_penalty", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical index price",
                "verbose_name_plural": "historical index prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalMonthPrices",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("month", models.DateField()),
                ("under_price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("over_price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("shrinkage", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical cash-out prices",
                "verbose_name_plural": "historical cash-out prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalServicePriority",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("priority", models.PositiveSmallIntegerField()),
                ("reason", models.CharField(max_length=300)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical service priority",
                "verbose_name_plural": "historical service priorities",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalSupplier",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("name", models.CharField(max_length=120)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("supplier", "Supplier"),
                            ("pool_manager", "Pool Manager"),
                            ("buyer", "Off-system buyer"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "agreement",
                    models.CharField(help_text="The signed agreement's number, or where it is kept.", max_length=200),
                ),
                ("term_ends", models.DateField(null=True)),
                (
                    "administration_fee",
                    utilitybo.db.MoneyField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=14,
                        verbose_name="administration fee for each customer",
                    ),
                ),
                ("suspended_on", models.DateField(null=True)),
                ("why_suspended", models.CharField(blank=True, max_length=300)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "login",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical supplier",
                "verbose_name_plural": "historical suppliers",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="IndexPrice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("day", models.DateField()),
                ("index_price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("transport", models.DecimalField(decimal_places=6, max_digits=18)),
                ("overrun_penalty", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="index_prices",
                        to="tariffs.utility",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="MonthPrices",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("month", models.DateField()),
                ("under_price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("over_price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("shrinkage", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="month_prices",
                        to="tariffs.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "cash-out prices",
                "verbose_name_plural": "cash-out prices",
            },
        ),
        migrations.CreateModel(
            name="Pool",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("code", models.SlugField(max_length=30)),
                ("area", models.CharField(blank=True, max_length=60)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="pools", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["code", "id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalPoolDay",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("day", models.DateField(verbose_name="gas day")),
                ("nominated", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                ("contract", models.CharField(blank=True, max_length=60, verbose_name="pipeline contract")),
                ("delivered", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                (
                    "supplied",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="bought from the utility"
                    ),
                ),
                (
                    "supply_cost",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("0.00"),
                        max_digits=18,
                        verbose_name="what that cost the utility",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="transport.pool",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical gas day",
                "verbose_name_plural": "historical gas days",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalEnrolment",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("starts", models.DateField()),
                ("ends", models.DateField(null=True)),
                ("read_daily", models.BooleanField(default=False)),
                (
                    "addq",
                    models.DecimalField(decimal_places=2, max_digits=14, null=True, verbose_name="ADDQ set by staff"),
                ),
                ("ended_by_supplier", models.BooleanField(default=False)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "account",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.account",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="transport.pool",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical enrolment",
                "verbose_name_plural": "historical enrolments",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Enrolment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("starts", models.DateField()),
                ("ends", models.DateField(null=True)),
                ("read_daily", models.BooleanField(default=False)),
                (
                    "addq",
                    models.DecimalField(decimal_places=2, max_digits=14, null=True, verbose_name="ADDQ set by staff"),
                ),
                ("ended_by_supplier", models.BooleanField(default=False)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="enrolments", to="accounts.account"
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="enrolments", to="transport.pool"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PoolDay",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("day", models.DateField(verbose_name="gas day")),
                ("nominated", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                ("contract", models.CharField(blank=True, max_length=60, verbose_name="pipeline contract")),
                ("delivered", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                (
                    "supplied",
                    models.DecimalField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="bought from the utility"
                    ),
                ),
                (
                    "supply_cost",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("0.00"),
                        max_digits=18,
                        verbose_name="what that cost the utility",
                    ),
                ),
                (
                    "pool",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="days",
                        to="transport.pool",
                    ),
                ),
            ],
            options={
                "verbose_name": "gas day",
                "permissions": [("nominate", "Can nominate for its own pools")],
            },
        ),
        migrations.CreateModel(
            name="ServicePriority",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("priority", models.PositiveSmallIntegerField()),
                ("reason", models.CharField(max_length=300)),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="service_priority",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "service priorities",
            },
        ),
        migrations.CreateModel(
            name="Settlement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("month", models.DateField()),
                ("date", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[("held", "Held"), ("settled", "Settled"), ("reversed", "Reversed")], max_length=10
                    ),
                ),
                ("missing", models.JSONField(default=list)),
                (
                    "entry",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "settled_by",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="settlements", to="tariffs.utility"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Supplier",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=120)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("supplier", "Supplier"),
                            ("pool_manager", "Pool Manager"),
                            ("buyer", "Off-system buyer"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "agreement",
                    models.CharField(help_text="The signed agreement's number, or where it is kept.", max_length=200),
                ),
                ("term_ends", models.DateField(null=True)),
                (
                    "administration_fee",
                    utilitybo.db.MoneyField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=14,
                        verbose_name="administration fee for each customer",
                    ),
                ),
                ("suspended_on", models.DateField(null=True)),
                ("why_suspended", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="supplier", to="accounts.account"
                    ),
                ),
                (
                    "login",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="supplier",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="suppliers", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["name", "id"],
            },
        ),
        migrations.CreateModel(
            name="Release",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("needs", models.JSONField(encoder=utilitybo.tables.writer.ExactEncoder)),
                ("therms", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="therms a day")),
                ("recalled_on", models.DateField(null=True)),
                ("why_recalled", models.CharField(blank=True, max_length=300)),
                (
                    "capacity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="releases", to="transport.capacity"
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="releases", to="transport.supplier"
                    ),
                ),
            ],
            options={
                "verbose_name": "capacity release",
            },
        ),
        migrations.AddField(
            model_name="pool",
            name="supplier",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="pools", to="transport.supplier"
            ),
        ),
        migrations.CreateModel(
            name="PipelineCharge",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("withdrawn", models.BooleanField(default=False)),
                ("day", models.DateField()),
                ("description", models.CharField(max_length=150)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pipeline_charges",
                        to="tariffs.utility",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pipeline_charges",
                        to="transport.supplier",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OffSystemSale",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("withdrawn", models.BooleanField(default=False)),
                ("day", models.DateField()),
                ("therms", models.DecimalField(decimal_places=2, max_digits=14)),
                ("price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("cost", models.DecimalField(decimal_places=6, max_digits=18)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="off_system_sales",
                        to="tariffs.utility",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="purchases",
                        to="transport.supplier",
                        verbose_name="buyer",
                    ),
                ),
            ],
            options={
                "verbose_name": "off-system sale",
            },
        ),
        migrations.CreateModel(
            name="HistoricalRelease",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("therms", models.DecimalField(decimal_places=2, max_digits=14, verbose_name="therms a day")),
                ("recalled_on", models.DateField(null=True)),
                ("why_recalled", models.CharField(blank=True, max_length=300)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "capacity",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="transport.capacity",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="transport.supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical capacity release",
                "verbose_name_plural": "historical capacity releases",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalPipelineCharge",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("withdrawn", models.BooleanField(default=False)),
                ("day", models.DateField()),
                ("description", models.CharField(max_length=150)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.utility",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="transport.supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical pipeline charge",
                "verbose_name_plural": "historical pipeline charges",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOffSystemSale",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("withdrawn", models.BooleanField(default=False)),
                ("day", models.DateField()),
                ("therms", models.DecimalField(decimal_places=2, max_digits=14)),
                ("price", models.DecimalField(decimal_places=6, max_digits=18)),
                ("cost", models.DecimalField(decimal_places=6, max_digits=18)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.utility",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="transport.supplier",
                        verbose_name="buyer",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical off-system sale",
                "verbose_name_plural": "historical off-system sales",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalDeclaration",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("withdrawn", models.BooleanField(default=False)),
                ("day", models.DateField(verbose_name="gas day")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("daily_balancing", "Daily balancing"),
                            ("strict_balancing", "Strict balancing"),
                            ("over_delivery_free", "Over delivery free"),
                            ("strict_nominations", "Strict nominations"),
                            ("excused", "Excused"),
                            ("flow_order", "Flow order"),
                            ("alert_day", "Alert day"),
                            ("non_performance", "Non performance"),
                        ],
                        max_length=20,
                    ),
                ),
                ("tolerance", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                ("pipeline_penalty", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                ("cost", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("note", models.CharField(blank=True, max_length=300)),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.CharField(max_length=100, null=True)),
                (
                    "history_type",
                    models.CharField(choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.utility",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="transport.supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical declared day",
                "verbose_name_plural": "historical declared days",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Declaration",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("withdrawn", models.BooleanField(default=False)),
                ("day", models.DateField(verbose_name="gas day")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("daily_balancing", "Daily balancing"),
                            ("strict_balancing", "Strict balancing"),
                            ("over_delivery_free", "Over delivery free"),
                            ("strict_nominations", "Strict nominations"),
                            ("excused", "Excused"),
                            ("flow_order", "Flow order"),
                            ("alert_day", "Alert day"),
                            ("non_performance", "Non performance"),
                        ],
                        max_length=20,
                    ),
                ),
                ("tolerance", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                ("pipeline_penalty", models.DecimalField(decimal_places=6, default=Decimal("0.00"), max_digits=18)),
                ("cost", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="declarations", to="tariffs.utility"
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="declarations",
                        to="transport.supplier",
                    ),
                ),
            ],
            options={
                "verbose_name": "declared day",
            },
        ),
        migrations.CreateModel(
            name="SupplierStatement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("days", models.JSONField(encoder=utilitybo.tables.writer.ExactEncoder)),
                ("working", models.JSONField()),
                ("customers", models.JSONField(encoder=utilitybo.tables.writer.ExactEncoder)),
                ("received", models.DecimalField(decimal_places=2, max_digits=14)),
                ("remitted", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("uncollectible", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                (
                    "allocated",
                    utilitybo.db.MoneyField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=14,
                        verbose_name="allocated to its customers",
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="bills.bill"),
                ),
                ("charges", models.ManyToManyField(related_name="+", to="bills.oneoffcharge")),
                (
                    "settlement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="statements",
                        to="transport.settlement",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="statements", to="transport.supplier"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="capacity",
            constraint=models.UniqueConstraint(fields=("utility", "month"), name="one_capacity_a_month"),
        ),
        migrations.AddConstraint(
            model_name="indexprice",
            constraint=models.UniqueConstraint(fields=("utility", "day"), name="one_index_price_a_day"),
        ),
        migrations.AddConstraint(
            model_name="monthprices",
            constraint=models.UniqueConstraint(fields=("utility", "month"), name="one_set_of_prices_a_month"),
        ),
        migrations.AddConstraint(
            model_name="enrolment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("starts__isnull", True), ("ends__isnull", True), ("ends__gt", models.F("starts")), _connector="OR"
                ),
                name="enrolment_ends_after_start",
                violation_error_message="The end must come after the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="enrolment",
            constraint=utilitybo.constraints.NoOverlap(
                name="enrolments_do_not_overlap", nullable=[], per=["account_id"], status=""
            ),
        ),
        migrations.AddConstraint(
            model_name="poolday",
            constraint=models.UniqueConstraint(fields=("pool", "day"), name="one_row_per_gas_day"),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "reversed"), _negated=True),
                fields=("utility", "month", "status"),
                name="a_month_settles_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="release",
            constraint=models.UniqueConstraint(fields=("capacity", "supplier"), name="one_release_a_supplier"),
        ),
        migrations.AddConstraint(
            model_name="pool",
            constraint=models.UniqueConstraint(fields=("utility", "code"), name="one_pool_per_code"),
        ),
    ]
