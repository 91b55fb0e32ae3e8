from decimal import Decimal

from django.db import migrations, models

import utilitybo.db


class Migration(migrations.Migration):
    dependencies = [
        ("arrears", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="arrangement",
            name="ends",
            field=models.DateField(null=True, verbose_name="canceled on"),
        ),
        migrations.AlterField(
            model_name="arrangement",
            name="instalments",
            field=models.PositiveSmallIntegerField(verbose_name="installments"),
        ),
        migrations.AddField(
            model_name="lateness",
            name="at_least",
            field=utilitybo.db.MoneyField(
                db_default=Decimal("0.00"), decimal_places=2, default=Decimal("0.00"), max_digits=14
            ),
        ),
        migrations.AddField(
            model_name="lateness",
            name="share",
            field=models.DecimalField(decimal_places=6, max_digits=9, null=True),
        ),
        migrations.AddField(
            model_name="notice",
            name="groundless",
            field=models.BooleanField(default=False, help_text="A later correction shows that it was not called for."),
        ),
    ]
