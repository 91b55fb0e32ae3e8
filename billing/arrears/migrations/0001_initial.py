from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import utilitybo.db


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
            name="Arrangement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("instalments", models.PositiveSmallIntegerField()),
                ("first_due", models.DateField()),
                ("starts", models.DateField()),
                ("ends", models.DateField(null=True, verbose_name="cancelled on")),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="arrangements", to="accounts.account"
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
                "verbose_name": "payment arrangement",
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("at", models.DateTimeField()),
                ("how", models.CharField(choices=[("phone", "Phone"), ("visit", "Visit")], max_length=10)),
                ("reached", models.BooleanField()),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="contacts", to="accounts.account"
                    ),
                ),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="HistoricalIncident",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("late_payment", "Late payment"),
                            ("returned_check", "Returned check"),
                            ("cut_off_list", "Cut off list"),
                            ("disconnected", "Disconnected"),
                            ("tampering", "Tampering"),
                            ("fraud", "Fraud"),
                        ],
                        max_length=20,
                    ),
                ),
                ("date", models.DateField()),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "withdrawn",
                    models.BooleanField(default=False, help_text="It was recorded in error, and no longer counts."),
                ),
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
                "verbose_name": "historical incident",
                "verbose_name_plural": "historical incidents",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalProtection",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("dispute", "Dispute"),
                            ("medical", "Medically essential service"),
                            ("weather", "Extreme weather"),
                        ],
                        max_length=10,
                    ),
                ),
                ("starts", models.DateField()),
                ("ends", models.DateField(null=True, verbose_name="lifted on")),
                (
                    "amount",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="in dispute"
                    ),
                ),
                ("note", models.CharField(max_length=300)),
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
                "verbose_name": "historical protection",
                "verbose_name_plural": "historical protections",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Incident",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("late_payment", "Late payment"),
                            ("returned_check", "Returned check"),
                            ("cut_off_list", "Cut off list"),
                            ("disconnected", "Disconnected"),
                            ("tampering", "Tampering"),
                            ("fraud", "Fraud"),
                        ],
                        max_length=20,
                    ),
                ),
                ("date", models.DateField()),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "withdrawn",
                    models.BooleanField(default=False, help_text="It was recorded in error, and no longer counts."),
                ),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="incidents", to="accounts.account"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Referral",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("agency", models.CharField(max_length=100)),
                ("date", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14, verbose_name="balance referred")),
                (
                    "fee",
                    utilitybo.db.MoneyField(
                        decimal_places=2,
                        default=Decimal("0.00"),
                        max_digits=14,
                        verbose_name="fee charged to the customer",
                    ),
                ),
                (
                    "account",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="referral", to="accounts.account"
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
                "verbose_name": "agency referral",
                "permissions": [("write_off", "Can write off a debt")],
            },
        ),
        migrations.CreateModel(
            name="Lateness",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("round", models.PositiveSmallIntegerField(default=0)),
                ("date", models.DateField()),
                ("next_on", models.DateField(null=True)),
                (
                    "unpaid",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="unpaid on the bill"
                    ),
                ),
                (
                    "base",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="charged on"
                    ),
                ),
                ("waiver_reason", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="lateness", to="accounts.account"
                    ),
                ),
                (
                    "bill",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lateness",
                        to="bills.bill",
                    ),
                ),
                (
                    "charge",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lateness",
                        to="ledger.entry",
                    ),
                ),
                (
                    "waived_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "late bill",
                "indexes": [
                    models.Index(
                        condition=models.Q(("next_on__isnull", False)), fields=["next_on"], name="lateness_to_look_at"
                    )
                ],
                "constraints": [models.UniqueConstraint(fields=("bill", "round"), name="one_late_charge_per_bill")],
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("earliest", models.DateField(verbose_name="first shut-off day")),
                ("listed_on", models.DateField(null=True, verbose_name="on the shut-off list since")),
                ("cleared_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="notices", to="accounts.account"
                    ),
                ),
                (
                    "extension",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="letters.letter"
                    ),
                ),
                (
                    "letter",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="letters.letter"
                    ),
                ),
            ],
            options={
                "verbose_name": "shut-off notice",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("cleared_on", None)), fields=("account",), name="one_live_notice"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Protection",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("dispute", "Dispute"),
                            ("medical", "Medically essential service"),
                            ("weather", "Extreme weather"),
                        ],
                        max_length=10,
                    ),
                ),
                ("starts", models.DateField()),
                ("ends", models.DateField(null=True, verbose_name="lifted on")),
                (
                    "amount",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="in dispute"
                    ),
                ),
                ("note", models.CharField(max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="protections",
                        to="accounts.account",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="protections", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("account", None), ("kind", "weather")),
                            models.Q(models.Q(("kind", "weather"), _negated=True), ("account__isnull", False)),
                            _connector="OR",
                        ),
                        name="only_weather_has_no_account",
                    )
                ],
            },
        ),
    ]
