from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import utilitybo.constraints
import utilitybo.db


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("ledger", "0001_initial"),
        ("letters", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Deposit",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("received_on", models.DateField(null=True)),
                ("held", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                (
                    "accrued",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="interest accrued"
                    ),
                ),
                ("interest_paid_to", models.DateField(null=True)),
                ("higher_from", models.DateField(null=True, verbose_name="higher rate from")),
                ("returned_on", models.DateField(null=True)),
                ("next_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="deposits", to="accounts.account"
                    ),
                ),
                (
                    "charge",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"
                    ),
                ),
                (
                    "receipt",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="letters.letter"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalSecurity",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("guarantor", "Guarantor"),
                            ("letter_of_credit", "Letter of credit"),
                            ("surety_bond", "Surety bond"),
                            ("credit_rating", "Credit rating"),
                            ("reference", "Reference"),
                            ("returning_customer", "Returning customer"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "given_by",
                    models.CharField(help_text="The guarantor, bank, surety, rating or utility.", max_length=200),
                ),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("starts", models.DateField()),
                ("expires_on", models.DateField(null=True)),
                ("released_on", models.DateField(null=True)),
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
                    "guarantor",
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
                "verbose_name": "historical security",
                "verbose_name_plural": "historical securities",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Reassessment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                (
                    "covered",
                    utilitybo.db.MoneyField(
                        decimal_places=2, default=Decimal("0.00"), max_digits=14, verbose_name="already given"
                    ),
                ),
                ("reason", models.CharField(max_length=300)),
                ("working", models.JSONField(default=list)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("scheduled", "Scheduled"),
                            ("unchanged", "Unchanged"),
                            ("proposed", "Proposed"),
                            ("notice_given", "Notice Given"),
                            ("done", "Done"),
                            ("declined", "Declined"),
                        ],
                        max_length=15,
                    ),
                ),
                ("next_on", models.DateField(db_index=True, null=True)),
                ("note", models.CharField(blank=True, max_length=300)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="reassessments", to="accounts.account"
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
                    "notice",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="letters.letter"
                    ),
                ),
            ],
            options={
                "verbose_name": "deposit review",
            },
        ),
        migrations.CreateModel(
            name="Security",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("guarantor", "Guarantor"),
                            ("letter_of_credit", "Letter of credit"),
                            ("surety_bond", "Surety bond"),
                            ("credit_rating", "Credit rating"),
                            ("reference", "Reference"),
                            ("returning_customer", "Returning customer"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "given_by",
                    models.CharField(help_text="The guarantor, bank, surety, rating or utility.", max_length=200),
                ),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("starts", models.DateField()),
                ("expires_on", models.DateField(null=True)),
                ("released_on", models.DateField(null=True)),
                (
                    "account",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="securities", to="accounts.account"
                    ),
                ),
                (
                    "guarantor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="guarantees",
                        to="accounts.account",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "securities",
            },
        ),
        migrations.CreateModel(
            name="Transaction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("held", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("accrued", utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14)),
                ("working", models.CharField(blank=True, max_length=300)),
                (
                    "deposit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="transactions", to="deposits.deposit"
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="ledger.entry"),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddIndex(
            model_name="deposit",
            index=models.Index(
                condition=models.Q(("next_on__isnull", False)), fields=["next_on"], name="deposits_to_look_at"
            ),
        ),
        migrations.AddConstraint(
            model_name="deposit",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0), ("held__gte", 0)), name="a_deposit_is_positive"
            ),
        ),
        migrations.AddConstraint(
            model_name="reassessment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "scheduled")), fields=("account",), name="one_scheduled_review"
            ),
        ),
        migrations.AddConstraint(
            model_name="transaction",
            constraint=utilitybo.constraints.AppendOnly(name="deposit_transactions_are_final", set_once=[]),
        ),
    ]
