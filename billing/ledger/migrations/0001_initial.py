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
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Entry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("effective_on", models.DateField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("opening_balance", "Opening Balance"),
                            ("bill", "Bill"),
                            ("bill_cancelled", "Bill Cancelled"),
                            ("service_charge", "Service Charge"),
                            ("other_debt", "Other Debt"),
                            ("payment", "Payment"),
                            ("payment_moved", "Payment Moved"),
                            ("payment_returned", "Payment Returned"),
                            ("returned_check_charge", "Returned Check Charge"),
                            ("late_charge", "Late Charge"),
                            ("late_charge_reversed", "Late Charge Reversed"),
                            ("deposit_received", "Deposit Received"),
                            ("deposit_billed", "Deposit Billed"),
                            ("interest_accrued", "Interest Accrued"),
                            ("deposit_interest", "Deposit Interest"),
                            ("deposit_applied", "Deposit Applied"),
                            ("refund", "Refund"),
                            ("refund_returned", "Refund Returned"),
                            ("small_balance", "Small Balance"),
                            ("agency_fee", "Agency Fee"),
                            ("write_off", "Write Off"),
                            ("recovery", "Recovery"),
                            ("construction", "Construction"),
                            ("surcharge_credit", "Surcharge Credit"),
                            ("adjustment", "Adjustment"),
                            ("meter_test", "Meter Test"),
                            ("meter_error", "Meter Error"),
                            ("budget_settled", "Budget Settled"),
                            ("transport", "Transport"),
                            ("unbilled_revenue", "Unbilled Revenue"),
                        ],
                        max_length=30,
                    ),
                ),
                ("description", models.CharField(max_length=300)),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14, verbose_name="change in balance")),
                ("due_on", models.DateField(null=True)),
                ("key", models.CharField(blank=True, max_length=100, null=True, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "account",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="accounts.account",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "reverses",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reversal",
                        to="ledger.entry",
                    ),
                ),
                (
                    "utility",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="entries",
                        to="tariffs.utility",
                    ),
                ),
            ],
            options={
                "verbose_name": "journal entry",
                "verbose_name_plural": "journal entries",
                "permissions": [
                    ("see_revenue", "Can see revenue by its parts, from which a contract's rates can be worked out")
                ],
            },
        ),
        migrations.CreateModel(
            name="LedgerNumber",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "account",
                    models.CharField(
                        choices=[
                            ("101", "101 Gas plant in service"),
                            ("131", "131 Cash"),
                            ("142", "142 Customer accounts receivable"),
                            ("142.1", "142.1 Budget billing, deferred"),
                            ("143", "143 Other accounts receivable"),
                            ("144", "144 Provision for uncollectible accounts"),
                            ("173", "173 Accrued utility revenues"),
                            ("186", "186 Opening balances, to be cleared"),
                            ("191", "191 Unrecovered purchased gas costs"),
                            ("232", "232 Accounts payable"),
                            ("235", "235 Customer deposits"),
                            ("237", "237 Interest accrued"),
                            ("241", "241 Tax collections payable"),
                            ("242", "242 Payments with no account yet"),
                            ("252", "252 Customer advances for construction"),
                            ("253", "253 Operational balancing account"),
                            ("431", "431 Other interest expense"),
                            ("480", "480 Residential sales"),
                            ("481", "481 Commercial and industrial sales"),
                            ("482", "482 Sales to public authorities"),
                            ("483", "483 Sales for resale"),
                            ("487", "487 Late payment charges"),
                            ("488", "488 Miscellaneous service revenues"),
                            ("489.3", "489.3 Transportation revenues"),
                            ("495", "495 Other gas revenues"),
                        ],
                        max_length=6,
                    ),
                ),
                ("number", models.CharField(max_length=40, verbose_name="your number")),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="ledger_numbers", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "ordering": ["utility", "account"],
            },
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "debit",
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
                    "credit",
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
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="postings", to="ledger.entry"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Closing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("through", models.DateField()),
                (
                    "interest",
                    utilitybo.db.MoneyField(
                        decimal_places=2, max_digits=14, verbose_name="deposit interest accrued at closing"
                    ),
                ),
                (
                    "unbilled",
                    utilitybo.db.MoneyField(decimal_places=2, max_digits=14, verbose_name="unbilled revenue accrued"),
                ),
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
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="closings", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "verbose_name": "closed month",
                "constraints": [
                    utilitybo.constraints.AppendOnly(name="closings_are_final", set_once=[]),
                    models.UniqueConstraint(fields=("utility", "through"), name="a_month_closes_once"),
                ],
            },
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["utility", "date"], name="entries_by_date"),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=utilitybo.constraints.AppendOnly(name="entries_are_final", set_once=[]),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=utilitybo.constraints.NotInClosedMonth(
                closings="ledger_closing", name="closed_months_take_no_entry"
            ),
        ),
        migrations.AddConstraint(
            model_name="entry",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount", 0), ("account__isnull", False), _connector="OR"),
                name="a_balance_has_an_account",
            ),
        ),
        migrations.AddConstraint(
            model_name="ledgernumber",
            constraint=models.UniqueConstraint(fields=("utility", "account"), name="one_number_per_ledger_account"),
        ),
        migrations.AddConstraint(
            model_name="posting",
            constraint=utilitybo.constraints.AppendOnly(name="postings_are_final", set_once=[]),
        ),
        migrations.AddConstraint(
            model_name="posting",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0), models.Q(("debit", models.F("credit")), _negated=True)),
                name="a_posting_moves_money",
            ),
        ),
    ]
