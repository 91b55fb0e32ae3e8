from decimal import Decimal

from django.db import migrations, models

import utilitybo.db


class Migration(migrations.Migration):
    dependencies = [
        ("plans", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="budget",
            name="ended_by",
            field=models.CharField(
                blank=True,
                choices=[
                    ("service", "The end of service"),
                    ("collection", "A shut-off or collection visits"),
                    ("schedule", "A change of schedule"),
                ],
                max_length=10,
            ),
        ),
        migrations.AddField(
            model_name="budget",
            name="monthly_therms",
            field=models.DecimalField(decimal_places=6, max_digits=18, null=True),
        ),
        migrations.AddField(
            model_name="budget",
            name="resumed_amount",
            field=utilitybo.db.MoneyField(decimal_places=2, default=Decimal("0.00"), max_digits=14),
        ),
        migrations.AddField(
            model_name="budget",
            name="resumed_on",
            field=models.DateField(null=True, verbose_name="resumed"),
        ),
    ]
