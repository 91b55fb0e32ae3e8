from django.db import migrations, models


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
    ]
