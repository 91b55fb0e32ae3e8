import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("bills", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Order",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("move_in", "Move in"),
                            ("change_of_occupant", "Change of occupant"),
                            ("move_out", "Move out"),
                            ("turn_off", "Temporary turn-off"),
                            ("turn_on", "Turn back on"),
                            ("shut_off", "Shut-off"),
                            ("cut_at_main", "Cut-off at the main"),
                            ("reconnect", "Reconnect"),
                            ("meter_exchange", "Meter exchange"),
                            ("special_read", "Special read"),
                            ("failed_trip", "Failed trip"),
                            ("collection", "Collection visit"),
                            ("work_at_cost", "Work charged at cost"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("request", "The customer's request"),
                            ("non_payment", "Non-payment"),
                            ("hazard", "A hazard"),
                            ("tampering", "Tampering"),
                            ("fraud", "Fraud"),
                        ],
                        max_length=12,
                    ),
                ),
                ("scheduled_on", models.DateField(verbose_name="scheduled for")),
                (
                    "after_hours",
                    models.BooleanField(default=False, verbose_name="after hours, or by special appointment"),
                ),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "status",
                    models.CharField(
                        choices=[("scheduled", "Scheduled"), ("completed", "Completed"), ("cancelled", "Cancelled")],
                        db_index=True,
                        default="scheduled",
                        max_length=10,
                    ),
                ),
                ("completed_at", models.DateTimeField(null=True)),
                ("readings", models.JSONField(default=dict)),
                ("waiver_reason", models.CharField(blank=True, max_length=300, verbose_name="fee waived because")),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="orders",
                        to="accounts.account",
                    ),
                ),
                ("charges", models.ManyToManyField(related_name="+", to="bills.oneoffcharge")),
                (
                    "closed_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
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
                    "premise",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="orders", to="accounts.premise"
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="orders", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "service order",
            },
        ),
        migrations.CreateModel(
            name="HistoricalOrder",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("move_in", "Move in"),
                            ("change_of_occupant", "Change of occupant"),
                            ("move_out", "Move out"),
                            ("turn_off", "Temporary turn-off"),
                            ("turn_on", "Turn back on"),
                            ("shut_off", "Shut-off"),
                            ("cut_at_main", "Cut-off at the main"),
                            ("reconnect", "Reconnect"),
                            ("meter_exchange", "Meter exchange"),
                            ("special_read", "Special read"),
                            ("failed_trip", "Failed trip"),
                            ("collection", "Collection visit"),
                            ("work_at_cost", "Work charged at cost"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "cause",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("request", "The customer's request"),
                            ("non_payment", "Non-payment"),
                            ("hazard", "A hazard"),
                            ("tampering", "Tampering"),
                            ("fraud", "Fraud"),
                        ],
                        max_length=12,
                    ),
                ),
                ("scheduled_on", models.DateField(verbose_name="scheduled for")),
                (
                    "after_hours",
                    models.BooleanField(default=False, verbose_name="after hours, or by special appointment"),
                ),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "status",
                    models.CharField(
                        choices=[("scheduled", "Scheduled"), ("completed", "Completed"), ("cancelled", "Cancelled")],
                        db_index=True,
                        default="scheduled",
                        max_length=10,
                    ),
                ),
                ("completed_at", models.DateTimeField(null=True)),
                ("readings", models.JSONField(default=dict)),
                ("waiver_reason", models.CharField(blank=True, max_length=300, verbose_name="fee waived because")),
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
                    "closed_by",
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
                    "created_by",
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "premise",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="accounts.premise",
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
                "verbose_name": "historical service order",
                "verbose_name_plural": "historical service orders",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Applicant",
            fields=[
                (
                    "order",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="applicant",
                        serialize=False,
                        to="orders.order",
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
                ("government", models.BooleanField(default=False)),
                ("supply", models.CharField(blank=True, max_length=10)),
                ("terms", models.JSONField(default=dict)),
                ("monthly_therms", models.DecimalField(decimal_places=2, max_digits=14, null=True)),
                (
                    "companion",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tariffs.schedule"
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.customer"
                    ),
                ),
                (
                    "cycle",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="accounts.cycle"
                    ),
                ),
                (
                    "opened",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="application",
                        to="accounts.account",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="tariffs.schedule"
                    ),
                ),
            ],
        ),
    ]
