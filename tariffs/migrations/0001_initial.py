from decimal import Decimal

import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import utilitybo.constraints


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Utility",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("code", models.SlugField(max_length=30, unique=True)),
                ("name", models.CharField(max_length=100)),
                (
                    "tariff",
                    models.CharField(blank=True, help_text="The filing that the rates come from.", max_length=200),
                ),
                (
                    "address",
                    models.TextField(
                        blank=True,
                        help_text="Where customers mail payments.",
                        max_length=200,
                        verbose_name="payment address",
                    ),
                ),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="customer service phone")),
                ("emergency_phone", models.CharField(blank=True, max_length=30, verbose_name="gas emergency phone")),
                ("website", models.CharField(blank=True, help_text="Printed on the bill.", max_length=80)),
                ("bill_message", models.TextField(blank=True, help_text="Printed on each new bill.", max_length=400)),
                (
                    "bills_automatically",
                    models.BooleanField(
                        default=True, help_text="Where Celery beat runs, issue what is due every evening."
                    ),
                ),
                (
                    "spanish",
                    models.BooleanField(
                        default=False, help_text="In the portal, and on bills.", verbose_name="offers Spanish"
                    ),
                ),
                ("rule_values", models.JSONField(default=dict, editable=False, verbose_name="rules")),
                ("term_values", models.JSONField(default=dict, editable=False, verbose_name="terms")),
            ],
            options={
                "verbose_name_plural": "utilities",
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalSchedule",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(max_length=30)),
                ("name", models.CharField(max_length=100)),
                ("source", models.CharField(blank=True, help_text="The tariff's section.", max_length=200)),
                (
                    "classes",
                    models.JSONField(
                        blank=True, default=list, help_text="The customer classes that may take it. Empty: all."
                    ),
                ),
                (
                    "supplies",
                    models.JSONField(
                        blank=True, default=list, help_text="The supplies on offer. The first is the default."
                    ),
                ),
                (
                    "family",
                    models.CharField(
                        blank=True, help_text="Accounts move within a family by yearly use.", max_length=30
                    ),
                ),
                (
                    "min_therms",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="The yearly therms from which it applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "max_therms",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="The yearly therms from which it no longer applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "only_for",
                    models.CharField(
                        blank=True, help_text="A use that it is kept for, such as vehicles.", max_length=100
                    ),
                ),
                (
                    "annual_minimum",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The kinds of line that are charged on a year's shortfall from its minimum therms.",
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(blank=True, help_text="The contract's term.", null=True),
                ),
                (
                    "early_exit_charge",
                    models.BooleanField(
                        default=False,
                        help_text="Leaving within a term costs the minimum bill for its remaining months.",
                    ),
                ),
                (
                    "closed_on",
                    models.DateField(blank=True, help_text="From this day it takes no new accounts.", null=True),
                ),
                ("ends", models.DateField(blank=True, null=True, verbose_name="withdrawn on")),
                (
                    "companions",
                    models.JSONField(blank=True, default=list, help_text="The schedules that it can ride on."),
                ),
                ("companion_optional", models.BooleanField(default=False)),
                (
                    "excludes",
                    models.JSONField(blank=True, default=list, help_text="The companion's elements that do not apply."),
                ),
                ("metered", models.BooleanField(default=True)),
                (
                    "assumed_therms",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Unmetered service: the therms a month that riders are charged on.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "assumed_per",
                    models.CharField(
                        blank=True, help_text="The term that those therms are for each of.", max_length=40
                    ),
                ),
                ("combine_meters", models.BooleanField(default=False, help_text="Several meters may share one bill.")),
                (
                    "other_terms",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="Terms that an agreement may state, beyond those that its charges read.",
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
                "verbose_name": "historical schedule",
                "verbose_name_plural": "historical schedules",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalUtility",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.SlugField(max_length=30)),
                ("name", models.CharField(max_length=100)),
                (
                    "tariff",
                    models.CharField(blank=True, help_text="The filing that the rates come from.", max_length=200),
                ),
                (
                    "address",
                    models.TextField(
                        blank=True,
                        help_text="Where customers mail payments.",
                        max_length=200,
                        verbose_name="payment address",
                    ),
                ),
                ("phone", models.CharField(blank=True, max_length=30, verbose_name="customer service phone")),
                ("emergency_phone", models.CharField(blank=True, max_length=30, verbose_name="gas emergency phone")),
                ("website", models.CharField(blank=True, help_text="Printed on the bill.", max_length=80)),
                ("bill_message", models.TextField(blank=True, help_text="Printed on each new bill.", max_length=400)),
                (
                    "bills_automatically",
                    models.BooleanField(
                        default=True, help_text="Where Celery beat runs, issue what is due every evening."
                    ),
                ),
                (
                    "spanish",
                    models.BooleanField(
                        default=False, help_text="In the portal, and on bills.", verbose_name="offers Spanish"
                    ),
                ),
                ("rule_values", models.JSONField(default=dict, editable=False, verbose_name="rules")),
                ("term_values", models.JSONField(default=dict, editable=False, verbose_name="terms")),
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
            ],
            options={
                "verbose_name": "historical utility",
                "verbose_name_plural": "historical utilities",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Jurisdiction",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=30)),
                ("name", models.CharField(max_length=100)),
                (
                    "within",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="tariffs.jurisdiction",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="jurisdictions", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["utility", "code"],
            },
        ),
        migrations.CreateModel(
            name="RateChange",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("reason", models.CharField(max_length=300)),
                ("order_number", models.CharField(blank=True, max_length=60)),
                ("cut_short", models.BooleanField(default=False, verbose_name="ends current values early")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("draft", "Draft"),
                            ("proposed", "Waiting for approval"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                ("proposed_at", models.DateTimeField(auto_now_add=True)),
                ("decided_at", models.DateTimeField(null=True)),
                ("decision_note", models.CharField(blank=True, max_length=300)),
                ("working", models.JSONField(default=list)),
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
                    "proposed_by",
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
                        on_delete=django.db.models.deletion.PROTECT, related_name="rate_changes", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "permissions": [("approve_ratechange", "Can approve another person's rate change")],
            },
        ),
        migrations.CreateModel(
            name="RateElement",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("code", models.CharField(max_length=30)),
                ("name", models.CharField(help_text="As printed on the bill.", max_length=100)),
                ("name_es", models.CharField(blank=True, max_length=100, verbose_name="name in Spanish")),
                (
                    "group",
                    models.CharField(
                        choices=[("charge", "Charge"), ("factor", "Factor"), ("tax", "Tax"), ("fee", "Fee")],
                        max_length=10,
                    ),
                ),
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
                (
                    "per",
                    models.CharField(
                        choices=[
                            ("month", "Month"),
                            ("bill", "Bill"),
                            ("therm", "Therm"),
                            ("dekatherm", "Dekatherm"),
                            ("mcf", "Mcf"),
                            ("dollar", "Dollar"),
                            ("minimum_bill", "Minimum bill"),
                            ("daily_minimum", "Daily minimum"),
                            ("contract_steps", "Contract steps"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        blank=True, help_text="The tariff's section. Blank: the schedule's.", max_length=200
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(default=0, help_text="Lower numbers come first on the bill."),
                ),
                (
                    "starts",
                    models.DateField(
                        blank=True, help_text="The first day on which it exists. Blank: always.", null=True
                    ),
                ),
                (
                    "ends",
                    models.DateField(blank=True, help_text="The first day on which it no longer exists.", null=True),
                ),
                (
                    "quantity_term",
                    models.CharField(
                        blank=True, help_text="The agreement's term that it is charged for.", max_length=40
                    ),
                ),
                (
                    "rate_term",
                    models.CharField(blank=True, help_text="The agreement's term that sets its rate.", max_length=40),
                ),
                (
                    "over",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A block: the therms a month above which it applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "up_to",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A block: the therms a month up to which it applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "months",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="A season: the months (1 to 12) of the closing read. Empty: all year.",
                    ),
                ),
                (
                    "supplies",
                    models.JSONField(
                        blank=True, default=list, help_text="The supplies that it applies to. Empty: all."
                    ),
                ),
                (
                    "applies_to",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="For a percentage, minimum or discount: the kinds of line, or the codes, that it covers.",
                    ),
                ),
                (
                    "replaces",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The codes of the elements that are left off when this one applies.",
                    ),
                ),
                (
                    "steps",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="For a contract discount: each step's last month and its discount.",
                    ),
                ),
                (
                    "optional",
                    models.BooleanField(
                        default=False, help_text="Applies only once it has a value, or the agreement its term."
                    ),
                ),
                ("prorate", models.BooleanField(default=False, help_text="Share a period between its values by days.")),
                (
                    "by_bill_date",
                    models.BooleanField(default=False, help_text="Take the value on the bill's date, not the read's."),
                ),
                (
                    "needs_affidavit",
                    models.BooleanField(default=False, help_text="Applies only in a month with an accepted affidavit."),
                ),
                (
                    "index",
                    models.CharField(blank=True, help_text="The factor that gives the price of an Mcf.", max_length=30),
                ),
                ("cap", models.CharField(blank=True, help_text="The factor that caps this one.", max_length=30)),
                (
                    "multiplier",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("1"),
                        help_text="The regulatory fee that its values include.",
                        max_digits=8,
                    ),
                ),
                (
                    "lowest",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A value below this is refused.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "highest",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A value above this is refused.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "exempt",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The customer classes that do not pay it; also `government`.",
                    ),
                ),
                (
                    "jurisdiction",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="taxes",
                        to="tariffs.jurisdiction",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="elements", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["utility", "position", "id"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("code", models.CharField(max_length=30)),
                ("name", models.CharField(max_length=100)),
                ("source", models.CharField(blank=True, help_text="The tariff's section.", max_length=200)),
                (
                    "classes",
                    models.JSONField(
                        blank=True, default=list, help_text="The customer classes that may take it. Empty: all."
                    ),
                ),
                (
                    "supplies",
                    models.JSONField(
                        blank=True, default=list, help_text="The supplies on offer. The first is the default."
                    ),
                ),
                (
                    "family",
                    models.CharField(
                        blank=True, help_text="Accounts move within a family by yearly use.", max_length=30
                    ),
                ),
                (
                    "min_therms",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="The yearly therms from which it applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "max_therms",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="The yearly therms from which it no longer applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "only_for",
                    models.CharField(
                        blank=True, help_text="A use that it is kept for, such as vehicles.", max_length=100
                    ),
                ),
                (
                    "annual_minimum",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The kinds of line that are charged on a year's shortfall from its minimum therms.",
                    ),
                ),
                (
                    "term_months",
                    models.PositiveSmallIntegerField(blank=True, help_text="The contract's term.", null=True),
                ),
                (
                    "early_exit_charge",
                    models.BooleanField(
                        default=False,
                        help_text="Leaving within a term costs the minimum bill for its remaining months.",
                    ),
                ),
                (
                    "closed_on",
                    models.DateField(blank=True, help_text="From this day it takes no new accounts.", null=True),
                ),
                ("ends", models.DateField(blank=True, null=True, verbose_name="withdrawn on")),
                (
                    "companions",
                    models.JSONField(blank=True, default=list, help_text="The schedules that it can ride on."),
                ),
                ("companion_optional", models.BooleanField(default=False)),
                (
                    "excludes",
                    models.JSONField(blank=True, default=list, help_text="The companion's elements that do not apply."),
                ),
                ("metered", models.BooleanField(default=True)),
                (
                    "assumed_therms",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="Unmetered service: the therms a month that riders are charged on.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "assumed_per",
                    models.CharField(
                        blank=True, help_text="The term that those therms are for each of.", max_length=40
                    ),
                ),
                ("combine_meters", models.BooleanField(default=False, help_text="Several meters may share one bill.")),
                (
                    "other_terms",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="Terms that an agreement may state, beyond those that its charges read.",
                    ),
                ),
                ("elements", models.ManyToManyField(blank=True, related_name="schedules", to="tariffs.rateelement")),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="schedules", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["utility", "id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalSchedule_elements",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("m2m_history_id", models.AutoField(primary_key=True, serialize=False)),
                (
                    "history",
                    models.ForeignKey(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        to="tariffs.historicalschedule",
                    ),
                ),
                (
                    "rateelement",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_tablespace="",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.rateelement",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_tablespace="",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.schedule",
                    ),
                ),
            ],
            options={
                "verbose_name": "HistoricalSchedule_elements",
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRate",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                (
                    "customer_class",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("residential", "Residential"),
                            ("commercial", "Commercial"),
                            ("industrial", "Industrial"),
                        ],
                        max_length=12,
                    ),
                ),
                ("value", models.DecimalField(decimal_places=6, max_digits=18)),
                ("starts", models.DateField(verbose_name="from")),
                ("ends", models.DateField(blank=True, null=True)),
                ("open_ended", models.BooleanField(default=True)),
                ("source", models.CharField(blank=True, max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("approved", "Approved"),
                            ("superseded", "Superseded"),
                            ("rejected", "Rejected"),
                        ],
                        default="proposed",
                        max_length=10,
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
                    "change",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.ratechange",
                    ),
                ),
                (
                    "element",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.rateelement",
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.schedule",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical rate",
                "verbose_name_plural": "historical rates",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalRateElement",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(max_length=30)),
                ("name", models.CharField(help_text="As printed on the bill.", max_length=100)),
                ("name_es", models.CharField(blank=True, max_length=100, verbose_name="name in Spanish")),
                (
                    "group",
                    models.CharField(
                        choices=[("charge", "Charge"), ("factor", "Factor"), ("tax", "Tax"), ("fee", "Fee")],
                        max_length=10,
                    ),
                ),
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
                (
                    "per",
                    models.CharField(
                        choices=[
                            ("month", "Month"),
                            ("bill", "Bill"),
                            ("therm", "Therm"),
                            ("dekatherm", "Dekatherm"),
                            ("mcf", "Mcf"),
                            ("dollar", "Dollar"),
                            ("minimum_bill", "Minimum bill"),
                            ("daily_minimum", "Daily minimum"),
                            ("contract_steps", "Contract steps"),
                        ],
                        max_length=15,
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        blank=True, help_text="The tariff's section. Blank: the schedule's.", max_length=200
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(default=0, help_text="Lower numbers come first on the bill."),
                ),
                (
                    "starts",
                    models.DateField(
                        blank=True, help_text="The first day on which it exists. Blank: always.", null=True
                    ),
                ),
                (
                    "ends",
                    models.DateField(blank=True, help_text="The first day on which it no longer exists.", null=True),
                ),
                (
                    "quantity_term",
                    models.CharField(
                        blank=True, help_text="The agreement's term that it is charged for.", max_length=40
                    ),
                ),
                (
                    "rate_term",
                    models.CharField(blank=True, help_text="The agreement's term that sets its rate.", max_length=40),
                ),
                (
                    "over",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A block: the therms a month above which it applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "up_to",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A block: the therms a month up to which it applies.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "months",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="A season: the months (1 to 12) of the closing read. Empty: all year.",
                    ),
                ),
                (
                    "supplies",
                    models.JSONField(
                        blank=True, default=list, help_text="The supplies that it applies to. Empty: all."
                    ),
                ),
                (
                    "applies_to",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="For a percentage, minimum or discount: the kinds of line, or the codes, that it covers.",
                    ),
                ),
                (
                    "replaces",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The codes of the elements that are left off when this one applies.",
                    ),
                ),
                (
                    "steps",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="For a contract discount: each step's last month and its discount.",
                    ),
                ),
                (
                    "optional",
                    models.BooleanField(
                        default=False, help_text="Applies only once it has a value, or the agreement its term."
                    ),
                ),
                ("prorate", models.BooleanField(default=False, help_text="Share a period between its values by days.")),
                (
                    "by_bill_date",
                    models.BooleanField(default=False, help_text="Take the value on the bill's date, not the read's."),
                ),
                (
                    "needs_affidavit",
                    models.BooleanField(default=False, help_text="Applies only in a month with an accepted affidavit."),
                ),
                (
                    "index",
                    models.CharField(blank=True, help_text="The factor that gives the price of an Mcf.", max_length=30),
                ),
                ("cap", models.CharField(blank=True, help_text="The factor that caps this one.", max_length=30)),
                (
                    "multiplier",
                    models.DecimalField(
                        decimal_places=6,
                        default=Decimal("1"),
                        help_text="The regulatory fee that its values include.",
                        max_digits=8,
                    ),
                ),
                (
                    "lowest",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A value below this is refused.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "highest",
                    models.DecimalField(
                        blank=True,
                        decimal_places=6,
                        help_text="A value above this is refused.",
                        max_digits=18,
                        null=True,
                    ),
                ),
                (
                    "exempt",
                    models.JSONField(
                        blank=True,
                        default=list,
                        help_text="The customer classes that do not pay it; also `government`.",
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
                    "jurisdiction",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.jurisdiction",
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
                "verbose_name": "historical rate element",
                "verbose_name_plural": "historical rate elements",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalJurisdiction",
            fields=[
                ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                ("code", models.CharField(max_length=30)),
                ("name", models.CharField(max_length=100)),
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
                    "within",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="tariffs.jurisdiction",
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
                "verbose_name": "historical jurisdiction",
                "verbose_name_plural": "historical jurisdictions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Rate",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "customer_class",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("residential", "Residential"),
                            ("commercial", "Commercial"),
                            ("industrial", "Industrial"),
                        ],
                        max_length=12,
                    ),
                ),
                ("value", models.DecimalField(decimal_places=6, max_digits=18)),
                ("starts", models.DateField(verbose_name="from")),
                ("ends", models.DateField(blank=True, null=True)),
                ("open_ended", models.BooleanField(default=True)),
                ("source", models.CharField(blank=True, max_length=200)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("proposed", "Proposed"),
                            ("approved", "Approved"),
                            ("superseded", "Superseded"),
                            ("rejected", "Rejected"),
                        ],
                        default="proposed",
                        max_length=10,
                    ),
                ),
                (
                    "change",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rates", to="tariffs.ratechange"
                    ),
                ),
                (
                    "element",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="rates", to="tariffs.rateelement"
                    ),
                ),
                (
                    "schedule",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="rates",
                        to="tariffs.schedule",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("starts__isnull", True),
                            ("ends__isnull", True),
                            ("ends__gt", models.F("starts")),
                            _connector="OR",
                        ),
                        name="rate_ends_after_start",
                        violation_error_message="The end must come after the start.",
                    ),
                    utilitybo.constraints.NoOverlap(
                        name="rates_do_not_overlap",
                        nullable=["schedule_id"],
                        per=["element_id", "customer_class"],
                        status="approved",
                    ),
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="schedule",
            constraint=models.UniqueConstraint(fields=("utility", "code"), name="one_schedule_per_code"),
        ),
        migrations.AddConstraint(
            model_name="rateelement",
            constraint=models.UniqueConstraint(fields=("utility", "code"), name="one_element_per_code"),
        ),
        migrations.AddConstraint(
            model_name="rateelement",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("starts__isnull", True), ("ends__isnull", True), ("ends__gt", models.F("starts")), _connector="OR"
                ),
                name="element_ends_after_start",
                violation_error_message="The end must come after the start.",
            ),
        ),
        migrations.AddConstraint(
            model_name="ratechange",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "approved"), _negated=True),
                    ("proposed_by", None),
                    models.Q(("decided_by", models.F("proposed_by")), _negated=True),
                    _connector="OR",
                ),
                name="a_second_person_approves_rates",
            ),
        ),
        migrations.AddConstraint(
            model_name="jurisdiction",
            constraint=models.UniqueConstraint(fields=("utility", "code"), name="one_jurisdiction_per_code"),
        ),
    ]
