import django.db.models.deletion
from django.db import migrations, models

import utilitybo.db


class Migration(migrations.Migration):
    dependencies = [
        ("deposits", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="deposit",
            name="accrued_to",
            field=models.DateField(null=True, verbose_name="interest accrued to"),
        ),
        migrations.AddField(
            model_name="deposit",
            name="attended_through",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="deposit",
            name="earns_from",
            field=models.DateField(null=True, verbose_name="earns interest here from"),
        ),
        migrations.AddField(
            model_name="deposit",
            name="voided_on",
            field=models.DateField(null=True),
        ),
        migrations.CreateModel(
            name="EarlyReturn",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("amount", utilitybo.db.MoneyField(decimal_places=2, max_digits=14)),
                ("reason", models.CharField(max_length=300)),
                (
                    "deposit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="early_returns", to="deposits.deposit"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "default_permissions": (),
            },
        ),
    ]
