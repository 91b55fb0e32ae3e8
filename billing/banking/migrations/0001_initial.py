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
        ("payments", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Authorization",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("routing", models.CharField(max_length=9, verbose_name="routing number")),
                ("sealed_number", models.TextField()),
                ("ending", models.CharField(max_length=4, verbose_name="account ending")),
                ("savings", models.BooleanField(default=False)),
                ("holder", models.CharField(max_length=60, verbose_name="name on the bank account")),
                ("business", models.BooleanField(default=False)),
                ("recurring", models.BooleanField(verbose_name="autopay")),
                ("online", models.BooleanField(verbose_name="given in the portal")),
                ("evidence", models.TextField()),
                ("given_on", models.DateField()),
                ("ends", models.DateField(null=True, verbose_name="ended")),
                ("why_ended", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorizations",
                        to="accounts.account",
                    ),
                ),
                (
                    "recorded_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "bank authorization",
            },
        ),
        migrations.CreateModel(
            name="BankAdvice",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("code", models.CharField(max_length=3)),
                ("trace", models.CharField(max_length=15, verbose_name="trace number")),
                ("date", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("name", models.CharField(blank=True, max_length=22)),
                (
                    "status",
                    models.CharField(
                        choices=[("applied", "Applied"), ("review", "To review"), ("dismissed", "Dismissed")],
                        max_length=10,
                    ),
                ),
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
                    "payment",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="advices",
                        to="payments.payment",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="bank_advices", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "bank return or change",
                "verbose_name_plural": "bank returns and changes",
            },
        ),
        migrations.CreateModel(
            name="DebitFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField(verbose_name="made")),
                ("effective_on", models.DateField()),
                ("count", models.PositiveIntegerField(verbose_name="debits")),
                ("total", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("sealed_text", models.TextField()),
                ("withdrawn_at", models.DateTimeField(null=True)),
                (
                    "made_by",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="debit_files", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "permissions": [
                    ("download_debitfile", "Can download a debit file, which shows whole bank account numbers")
                ],
            },
        ),
        migrations.CreateModel(
            name="Debit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField(verbose_name="due")),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("sent", "Sent"),
                            ("posted", "Posted"),
                            ("returned", "Returned"),
                            ("dropped", "Dropped"),
                        ],
                        db_index=True,
                        default="scheduled",
                        max_length=10,
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=300)),
                ("trace", models.CharField(blank=True, db_index=True, max_length=15, verbose_name="trace number")),
                ("next_on", models.DateField(db_index=True, null=True, verbose_name="posts on")),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="debits", to="accounts.account"
                    ),
                ),
                (
                    "authorization",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="debits", to="banking.authorization"
                    ),
                ),
                (
                    "bill",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="debit", to="bills.bill"
                    ),
                ),
                (
                    "payment",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debit",
                        to="payments.payment",
                    ),
                ),
                (
                    "file",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="debits",
                        to="banking.debitfile",
                    ),
                ),
            ],
            options={
                "verbose_name": "bank debit",
            },
        ),
        migrations.CreateModel(
            name="HistoricalAuthorization",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("routing", models.CharField(max_length=9, verbose_name="routing number")),
                ("ending", models.CharField(max_length=4, verbose_name="account ending")),
                ("savings", models.BooleanField(default=False)),
                ("holder", models.CharField(max_length=60, verbose_name="name on the bank account")),
                ("business", models.BooleanField(default=False)),
                ("recurring", models.BooleanField(verbose_name="autopay")),
                ("online", models.BooleanField(verbose_name="given in the portal")),
                ("evidence", models.TextField()),
                ("given_on", models.DateField()),
                ("ends", models.DateField(null=True, verbose_name="ended")),
                ("why_ended", models.CharField(blank=True, max_length=300)),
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
                    "recorded_by",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical bank authorization",
                "verbose_name_plural": "historical bank authorizations",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalOrigination",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("routing", models.CharField(max_length=9, verbose_name="routing number")),
                ("ending", models.CharField(max_length=4, verbose_name="account ending")),
                ("savings", models.BooleanField(default=False)),
                ("bank_name", models.CharField(max_length=23)),
                ("company_id", models.CharField(max_length=10, verbose_name="company ID")),
                ("origin", models.CharField(max_length=10, verbose_name="immediate origin")),
                ("balanced", models.BooleanField(default=True)),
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
                "verbose_name": "historical utility's bank",
                "verbose_name_plural": "historical utilities' banks",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Origination",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("routing", models.CharField(max_length=9, verbose_name="routing number")),
                ("sealed_number", models.TextField()),
                ("ending", models.CharField(max_length=4, verbose_name="account ending")),
                ("savings", models.BooleanField(default=False)),
                ("bank_name", models.CharField(max_length=23)),
                ("company_id", models.CharField(max_length=10, verbose_name="company ID")),
                ("origin", models.CharField(max_length=10, verbose_name="immediate origin")),
                ("balanced", models.BooleanField(default=True)),
                ("entries_sent", models.PositiveBigIntegerField(default=0)),
                (
                    "utility",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, related_name="origination", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "utility's bank",
                "verbose_name_plural": "utilities' banks",
            },
        ),
        migrations.AddConstraint(
            model_name="authorization",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ends", None), ("recurring", True)), fields=("account",), name="one_autopay"
            ),
        ),
        migrations.AddConstraint(
            model_name="bankadvice",
            constraint=models.UniqueConstraint(fields=("utility", "trace", "code", "amount"), name="one_advice"),
        ),
    ]
